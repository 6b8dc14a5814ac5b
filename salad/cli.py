"""The `salad` command, which run.py also calls."""

import atexit
import gc
import os
import sys
from pathlib import Path

import salad
from salad import paths
from salad.config import locate, read_yaml
from salad.core import signals
from salad.core.errors import SaladError, choice
from salad.runner.text import printable

_YOUNG_OBJECTS = 50_000
_HELP = """\
SALAD: streaming time-series anomaly detection. `salad` and `python run.py` are the same.

Run one detector on one series:
  salad                                          SALAD on a generated demo series
  salad dataset=nyc detector=salad seed=0 output_dir=out
  salad dataset=csv dataset.path=my.csv          your own file, with SALAD+
  salad dataset=nyc detector=gesd detector.alpha=0.01

Sweep, or run a study (the same command resumes it):
  salad -m dataset=nyc,mrt detector=salad,repad seed=0,1,2
  salad experiment=salad_paper

More options:
  backend=lightning      the LSTM in PyTorch Lightning instead of compiled code
  filter=rise_fall       suppress alarms on a fall that only ends a rise
  alerts=episodes        one alarm per episode and a fading score, for any detector
  launcher=ray|slurm     where a sweep or study runs (default: local cores)
  tracking=none          do not log to MLflow
  figures=false          do not draw figures
  --cfg                  print the config with every key that you can set, and stop

Commands (each has --help):
"""


def main(argv: list[str] | None = None) -> None:
    if argv is None:
        # Importing MLflow and matplotlib makes a million lasting objects. Walking them over and
        # over, and once more at exit, would cost a second.
        gc.set_threshold(_YOUNG_OBJECTS)
        atexit.register(gc.freeze)
    try:
        _dispatch(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:  # as in `salad list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (SaladError, OSError) as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    except signals.Terminated as stop:
        sys.exit(128 + stop.args[0])
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        sys.exit(130)


def _dispatch(argv: list[str]) -> None:
    commands = read_yaml(paths.ROOT / "conf" / "commands.yaml")
    if argv and "=" not in argv[0] and argv[0] != "help" and not argv[0].startswith("-"):
        if argv[0] not in commands and Path(argv[0]).is_file():
            raise SaladError(f"to run on a file, use: dataset=csv dataset.path={argv[0]}")
        locate(commands[choice("command", argv[0], commands)]["target"])(argv[1:])
    elif {"help", "-h", "--help"} & set(argv):
        print(_HELP + "\n".join(f"  {k:<22} {v['summary']}" for k, v in commands.items()))
    elif "--version" in argv:
        print(salad.__version__)
    else:
        with signals.unwinding():
            _run(argv)


def _run(argv: list[str]) -> None:
    from salad.runner.compose import compose_all

    flags = [argument for argument in argv if argument.startswith("-")]
    for flag in flags:
        choice("flag", flag, ["-m", "--multirun", "--cfg", "--help", "--version"])
    sweep = bool({"-m", "--multirun"} & set(flags))
    ignored = [*flags, "job"] if "--cfg" in flags else flags  # Hydra users type `--cfg job`
    plans = compose_all([argument for argument in argv if argument not in ignored], sweep)
    if "--cfg" in flags:
        import yaml

        print(yaml.safe_dump_all([plan.config for plan in plans], sort_keys=False), end="")
    elif "experiment" in plans[0].choices:
        from salad.studies.engine import run_study

        if sweep:
            raise SaladError("-m does not apply to a study, which is a sweep already")
        run_study(plans[0])
    else:
        from salad.runner import runs

        if sweep:
            runs.run_sweep(plans)
        else:
            runs.run_one(plans[0])
