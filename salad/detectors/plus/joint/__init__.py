"""SALAD+ for a whole system: a layer over the stages that judge one series.

docs/salad-plus-systems.md explains it. A row passes through the modules in this order:

- :mod:`.roles` chooses the channels that are judged. Flags are context.
- :mod:`.bank` runs the stages on each of those, and measures its :mod:`.novelty`.
- :mod:`.relations` compares each channel with what the others say it should be.
- :mod:`.signs` measures four signs of an incident, and :mod:`.pooling` makes one verdict of them.
- :mod:`.blame` names the channels, and says what each did.

:mod:`.reader` drives the first three, and :mod:`.detector` gives the verdicts.
"""
