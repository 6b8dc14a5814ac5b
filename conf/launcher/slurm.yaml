# SLURM job arrays through submitit; nodes need SALAD and this folder
_target_: salad.launchers.slurm.SlurmLauncher
cluster: slurm  # or local: submitit's own stand-in, to try things out
folder: outputs/submitit  # for job files and logs, on a disk that the nodes share
batch: 8  # cells in one SLURM job
parallel: 64  # most jobs at once
timeout_minutes: 60
memory_gb: 4  # null is the cluster's default; mem-per-cpu in sbatch replaces it
partition: null
account: null
qos: null
constraint: null  # features that a node must have
setup: []  # shell commands before each job, such as "module load python"
sbatch: null  # any other options of sbatch, such as {exclude: node7}
