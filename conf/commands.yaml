# Sub-commands: `salad NAME ...` calls the target with the remaining arguments.
list:
  target: salad.commands.listing.main
  summary: every dataset, detector and study, with a line on each
stream:
  target: salad.stream.main
  summary: judge points from standard input as they arrive
ui:
  target: salad.commands.ui.main
  summary: browse the results in MLflow
rescore:
  target: salad.commands.rescore.main
  summary: score a stored run again, with other labels or settings
compare:
  target: salad.commands.compare.main
  summary: draw stored runs on one series together, and list where they disagree
upload:
  target: salad.commands.upload.main
  summary: log stored runs or studies to MLflow
label:
  target: baselines.atad.command.main
  summary: pick the points most worth labelling, and train ATAD on your labels
fit-filter:
  target: baselines.risefall.command.main
  summary: fit the rise-fall filter to your labels
fit-plus:
  target: salad.studies.plus.command.main
  summary: fit SALAD+'s weights again on the public data
