"""Generated series, whose anomalies are known because they were put there.

- :mod:`.situations` puts :mod:`.incidents` into generated :mod:`.metrics`, and :mod:`.planting`
  puts the same incidents into real series. New kinds of either belong there.
- :mod:`.examples`, :mod:`.families` and :mod:`.mixed` give fixed values for each seed. Published
  figures and SALAD+'s weights rest on those values, so they must not change.
- :mod:`.parts` has what they share.
"""
