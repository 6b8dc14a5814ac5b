# Sub-commands: `salad NAME ...` calls the target with the remaining arguments.
list:
  target: salad.cli.listing.main
  summary: every dataset, detector and study, with a line on each
stream:
  target: salad.stream.main
  summary: judge points from standard input as they arrive
ui:
  target: salad.cli.ui.main
  summary: browse the results in MLflow
rescore:
  target: salad.cli.rescore.main
  summary: score a stored run again, with other labels or settings
compare:
  target: salad.cli.compare.main
  summary: draw stored runs on one series together, and list where they disagree
upload:
  target: salad.cli.upload.main
  summary: log stored runs or studies to MLflow
label:
  target: salad.papers.atad.labelling.command.main
  summary: pick the points most worth labelling, and train ATAD on your labels
fit-filter:
  target: salad.papers.risefall.command.main
  summary: fit the rise-fall filter to your labels
fit-plus:
  target: salad.cli.fit_plus.main
  summary: fit SALAD+'s weights again on the public data
