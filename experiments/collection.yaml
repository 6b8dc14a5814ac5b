# Rank detectors by their alerts on your folder or zip of labelled series: experiment.path=FOLDER
_target_: salad.studies.field.operations.OperationsStudy
title: Alerts on your series
detectors: [salad_plus, four_sigma, random, stl_mu_sigma, damp, spectral_residual, spot, rrcf]
datasets: [collection]
path: null  # or, to set the reader's keys: dataset=csv dataset.path=FOLDER dataset.label_column=NAME
series: null  # only these names or patterns, such as 'web/*'
period: null  # where one is needed: null is from the leading rows, auto from the stream
points: false  # true keeps each cell's per-point table
seeds: 1
budget_seconds: 600
