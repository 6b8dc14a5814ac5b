"""The `salad` command, which run.py also calls."""

import argparse
import atexit
import gc
import os
import sys
from pathlib import Path
from typing import NoReturn

import salad
from salad import paths
from salad.config import locate, read_yaml
from salad.core import signals
from salad.core.errors import SaladError, choice
from salad.text import printable, write_anything

_YOUNG_OBJECTS = 1_000_000
_TOPICS = ["all", "config", "defaults", "defaults-tree", "plugins", "searchpath"]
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
  salad experiment=tune experiment.detector=gesd   search settings, and test them on other series

More options:
  backend=lightning      the LSTM in PyTorch Lightning instead of compiled code
  filter=rise_fall       suppress alarms on a fall that only ends a rise
  alerts=episodes        one alarm per episode and a fading score, for any detector
  alerts.direction=down  only drops; also alerts.min_change=20% and alerts.mute='Sun 02:00-04:00'
  launcher=ray|slurm     where a sweep or study runs (default: local cores)
  tracking=none          do not log to MLflow
  figures=false          do not draw figures

Hydra's flags (+key=value adds a key, and ~key removes one):
  --cfg [job|hydra|all]  print every key that you can set, and stop; takes --resolve, --package KEY
  --info [TOPIC]         print where the config comes from: defaults, defaults-tree, searchpath, ...
  --config-dir DIR       look for configs there too; this works with every command
  --config-path DIR      look there first, as in a run's .hydra folder to repeat the run
  --config-name NAME     start from NAME.yaml instead of config.yaml
  -sc install=bash       tab completion: eval "$(salad -sc install=bash)"

Commands (each has --help):
"""


def main(argv: list[str] | None = None) -> None:
    if argv is None:
        # Importing MLflow and matplotlib makes a million lasting objects. Walking them over and
        # over, and once more at exit, would cost a second.
        gc.set_threshold(_YOUNG_OBJECTS)
        atexit.register(gc.freeze)
    write_anything(sys.stdout)
    write_anything(sys.stderr)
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
    argv = list(argv)
    first, further = _take(argv, "--config-path", "-cp"), _take(argv, "--config-dir", "-cd")
    with paths.searching(first, further):
        if argv and "=" not in argv[0] and argv[0] != "help" and argv[0][:1] not in ("-", "~"):
            if argv[0] not in commands and Path(argv[0]).is_file():
                raise SaladError(f"to run on a file, use: dataset=csv dataset.path={argv[0]}")
            locate(commands[choice("command", argv[0], commands)]["target"])(argv[1:])
        elif {"help", "-h", "--help", "--hydra-help"} & set(argv):
            print(_HELP + "\n".join(f"  {k:<22} {v['summary']}" for k, v in commands.items()))
        elif "--version" in argv:
            print(salad.__version__)
        else:
            from salad.config.placement import hydra_config

            with signals.unwinding(), hydra_config(None):
                _run(_flags(argv))


def _take(argv: list[str], *spellings: str) -> list[str]:
    """Remove a flag that applies to every command, and return its values."""
    values = []
    while word := next((word for word in argv if word.partition("=")[0] in spellings), None):
        index, (flag, equals, value) = argv.index(word), word.partition("=")
        del argv[index]
        if not equals and index == len(argv):
            raise SaladError(f"{flag} needs a folder")
        values.append(value if equals else argv.pop(index))
    return values


class _Parser(argparse.ArgumentParser):
    def __init__(self) -> None:
        super().__init__(add_help=False, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise SaladError(f"{message}; see --help")


def _flags(argv: list[str]) -> argparse.Namespace:
    """Hydra's flags. Unlike its parser, this takes a bare --cfg or --info before an override."""
    parser = _Parser()
    parser.add_argument("--multirun", "-m", action="store_true")
    parser.add_argument("--run", "-r", action="store_true")
    parser.add_argument("--config-name", "-cn")
    parser.add_argument("--cfg", "-c", nargs="?", const="job", choices=["job", "hydra", "all"])
    parser.add_argument("--package", "-p")
    parser.add_argument("--resolve", action="store_true")
    parser.add_argument("--info", "-i", nargs="?", const="all", choices=_TOPICS)
    parser.add_argument("--shell-completion", "-sc", action="store_true")
    overrides = [word for word in argv if word[:1] == "~" or (word[:1] != "-" and "=" in word)]
    flags, unknown = parser.parse_known_args([word for word in argv if word not in overrides])
    for flag in (word for word in unknown if word.startswith("-")):
        choice("flag", flag, [*parser._option_string_actions, "--config-dir", "--config-path"])
    flags.overrides = overrides + unknown
    if (flags.resolve or flags.package) and not flags.cfg:
        raise SaladError("--resolve and --package apply only with --cfg")
    return flags


def _run(flags: argparse.Namespace) -> None:
    from salad.cli import inspection
    from salad.config.command_line import compose_first, expand, primary_config

    name = primary_config(flags.config_name)
    if flags.shell_completion:
        inspection.complete(flags.overrides, name)
        return
    first, parsed = compose_first(flags.overrides, flags.multirun, name)
    if flags.info:
        inspection.print_info(first, flags.info)
    elif flags.cfg:
        plans = [first] if first.has_sweeper else expand(first, parsed)
        inspection.print_configs(plans, flags.cfg, flags.package, flags.resolve)
    elif first.gave("objective") and not first.has_sweeper:
        raise SaladError("objective applies only with a sweeper, such as -m hydra/sweeper=optuna")
    elif "experiment" in first.choices:
        from salad.studies.engine import run_study

        if first.sweep:
            raise SaladError("-m does not apply to a study, which is a sweep already")
        run_study(first)
    elif first.sweep:
        from salad.runs import sweeps

        if first.has_sweeper:
            sweeps.run_plugin(first, parsed)
        else:
            sweeps.run_sweep(expand(first, parsed))
    else:
        from salad.runs import every_series, single

        if not every_series.run(first):
            single.run_one(first)
