"""Stand-ins for sbatch, srun, squeue, sacct and scancel. They run each job on this machine.

A job's state is a file in $FAKE_SLURM. With a file `no-accounting` there, sacct fails; with
`held`, jobs stay pending; with `out-of-memory`, they end so.
"""

import os
import stat

SBATCH = r"""
cd "$FAKE_SLURM"; id=$(( $(cat count 2>/dev/null || echo 100) + 1 )); echo $id > count
cp "$1" script.$id; env > env.$id; cd "$OLDPWD"
option() { sed -n "s/^#SBATCH --$1=//p" "$FAKE_SLURM/script.$id"; }
last=$(option array | sed 's/0-//; s/%.*//')
for task in $([ -n "$last" ] && seq 0 $last || echo none); do
    job=$id; [ $task = none ] || job=${id}_$task
    echo PENDING > "$FAKE_SLURM/job.$job"
    [ -e "$FAKE_SLURM/held" ] && continue
    log=$(option error | sed "s/%A_%a/$job/; s/%j/$job/")
    (
        export SLURM_JOB_ID=$id SLURM_PROCID=0 SLURM_NTASKS=1
        [ $task = none ] || export SLURM_ARRAY_JOB_ID=$id SLURM_ARRAY_TASK_ID=$task
        state=COMPLETED
        if [ -e "$FAKE_SLURM/out-of-memory" ]; then
            state=OUT_OF_MEMORY; echo "slurmstepd: error: Detected 1 oom_kill event" >&2
        else
            bash "$FAKE_SLURM/script.$id" || state=FAILED
        fi
        echo $state > "$FAKE_SLURM/job.$job"
    ) </dev/null >/dev/null 2>"$log" &
done
echo "Submitted batch job $id"
"""
COMMANDS = {
    "sbatch": SBATCH,
    "srun": 'shift 5; exec "$@"',
    "squeue": 'cd "$FAKE_SLURM"; grep -l PENDING job.* | cut -d. -f2',
    "sacct": """cd "$FAKE_SLURM"
        [ -e no-accounting ] && { echo "Slurm accounting storage is disabled" >&2; exit 1; }
        echo "JobID|State"; for file in job.*; do echo "${file#job.}|$(cat $file)"; done""",
    "scancel": 'for job; do echo CANCELLED > "$FAKE_SLURM/job.$job"; done',
}


def install(folder, monkeypatch):
    folder.mkdir()
    for name, body in COMMANDS.items():
        (folder / name).write_text(f"#!/bin/bash\n{body}\n")
        (folder / name).chmod(stat.S_IRWXU)
    monkeypatch.setenv("FAKE_SLURM", str(folder))
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    return folder


def states(folder):
    return {file.suffix[1:]: file.read_text().strip() for file in folder.glob("job.*")}
