"""SALAD+, our own detector. It is not from any of the papers. docs/salad-plus.md explains it.

Two paths lead from a point to its verdict, and :mod:`.pipeline` runs both.

- The score: *views* give *readings*, :mod:`.calibration` turns those into *features*, and a network
  ranks the point.
- The alarm: :mod:`.baseline` says what to expect, :mod:`.symptoms` measures how the point departs
  from that, :mod:`.clues` describes a *candidate*, and a second network decides (:mod:`.judge`).

Each number says where it comes from. "Principled" follows from a definition, a formula or a limit
of memory. "Tuned" was set by hand, while looking at the open data and at generated series.
"""
