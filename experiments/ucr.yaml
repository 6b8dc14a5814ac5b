# Top-1 accuracy on your copy of the UCR anomaly archive: experiment.detectors=[a,b]
_target_: salad.studies.field.ucr.UcrStudy
title: The UCR anomaly archive
detectors: [salad_plus, salad_plus_v1, four_sigma, random,
  matrix_profile, damp, spectral_residual, spot, rrcf]
datasets: [ucr]
path: null  # your copy, a folder or zip; null searches the mirrors
series: null  # only these names or patterns, such as '*Bleeding*'
period: null  # where one is needed: null is from the leading rows, auto from the stream
points: false  # true keeps each cell's per-point table
seeds: 1
budget_seconds: 600
published: {TimeVQVAE-AD: 0.708, Matrix profile: 0.512, MERLIN: 0.424}
fitted:
  salad_plus: >-
    On 35 sealed files that TSB-AD-U takes from this archive, `salad_plus` of release 0.2.0 has a
    top-1 accuracy of 0.74, though its fit saw other files of the archive. It was fitted on the open
    files, so its figure in the tables below is a tuned one.
