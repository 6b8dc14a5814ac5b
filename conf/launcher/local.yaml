# Processes on this machine
_target_: salad.launchers.local.LocalLauncher
workers: null  # null is one per core
