# A Ray cluster; workers need SALAD installed, but no shared disk
_target_: salad.launchers.ray_cluster.RayLauncher
address: null  # HOST:PORT of the head; null is RAY_ADDRESS, or else a new cluster on this machine
