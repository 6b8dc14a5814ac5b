# Processes on this machine
_target_: salad.jobs.local.LocalLauncher
workers: null  # null is one per core
