"""The arguments of ``salad stream``."""

from dataclasses import dataclass, fields
from typing import Any

from salad import recipe
from salad.config import Config
from salad.core.errors import SaladError, choice, number
from salad.read.options import ReadOptions
from salad.read.stream.faults import MAX_BAD_LINES

HELP = """\
Judge points from standard input as they arrive, and write the verdicts as JSON Lines.

  tail -f points.csv | salad stream detector=salad_plus checkpoint=state.ckpt

A line is CSV (value, or time,value, with or without a header) or a JSON object such as
{"timestamp": "2024-01-31T13:00:00Z", "value": 12.5}. A bad line is reported and skipped.

Detector:
  detector=salad_plus       any streaming detector of `salad list`
  detector.KEY=VALUE        such as detector.period=48; a period or b not given is estimated
  seed=0 backend=numba filter=none, backend.KEY=, filter.KEY=
  alerts=episodes           one alarm per episode and a fading score, as SALAD+ has; alerts.KEY=
  alerts.direction=down     only drops; or up
  alerts.min_change=20%     no alarm on a smaller change; or a number, such as 500
  alerts.mute=              spans with no alarm, such as '[Sun 02:00-04:00,2025-12-25,rows 0-99]'

Input:
  time_column= value_column=   by name, or by number from 1; time_column=none ignores the time
  value_column=all          or [a,b]: one detector for each column
  channels=all              or [a,b]: one verdict for each row, and the channels to blame
  key_column=               one detector for each key; one such as key, host or entity_id is found
  key=                      judge only this key
  max_keys=                 skip the lines of further keys; if not given, 10000 keys end the stream
  missing=[-9999,ERR]       further cells that stand for no reading
  counter=false             true judges the rate of a counter or a meter's total
  unit=                     convert to this unit, such as ms; none ignores units
  resample=                 a step such as 10min: judge the mean of each step's points
  aggregate=                or their sum, min, max, first or last; count counts the lines of a log
  absent=gap                zero counts a step with no line as 0
  header_row= table=        the header's line, from 1 (0 for none); which of several tables
  max_bad_lines=10          so many in a row with one fault end the stream; 0 for no limit
  timezone=                 the local time that seasons follow, such as Europe/Berlin
  written_in=               the zone of times with no offset, if it is another, such as UTC
  date_order=               dmy, mdy or ymd
  time_format=              s, ms, us, ns, excel, or a strptime pattern
  decimal=                  point or comma
  delimiter=                comma, semicolon, tab, pipe, space or none
  encoding=                 such as cp1251; UTF-8 and UTF-16 need none

Output:
  alerts_only=false         true writes only the verdicts with an alarm
  silent_after=             a series with no value for this long, such as 10min, gets a warning;
                            if not given, about five of its own steps; never for no warning
  silence_alarms=false      true also writes such a silence among the verdicts, as an alarm

Checkpoints:
  checkpoint=FILE           saved at intervals and on exit; a restart continues from it
  checkpoint_seconds=2      the interval in time
  checkpoint_points=        and, if given, in points
  resume=auto               what the input is after a restart:
                              replay  the same input again; what is covered is checked and skipped
                              live    only new points; nothing is skipped
                              after   it overlaps; points up to each key's last time are skipped
                              auto    replay or live, by the first point; stops if in doubt
"""
_GROUPS = ("detector", "backend", "filter", "alerts", "seed")
_COLUMNS = ("time_column", "value_column", "key_column", "channels")
_TEXT = (*_COLUMNS, "key", "unit", "checkpoint", "timezone", "written_in", "time_format")
MAX_KEYS = 10_000


@dataclass
class Settings(ReadOptions):
    choices = ReadOptions.choices | {"resume": ("auto", "replay", "live", "after")}
    least = ReadOptions.least | {"max_keys": 1, "max_bad_lines": 0, "checkpoint_points": 1}
    flags = (*ReadOptions.flags, "alerts_only", "silence_alarms")

    max_keys: int | None = None
    max_bad_lines: int = MAX_BAD_LINES
    alerts_only: bool = False
    silence_alarms: bool = False
    checkpoint: str | None = None
    checkpoint_seconds: float = 2.0
    checkpoint_points: int | None = None
    resume: str = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        number("checkpoint_seconds", self.checkpoint_seconds)
        if not self.watches_for_silence:
            self.refuse("where silence is not reported", "silence_alarms")
        if self.resample and not self.step:
            raise SaladError("a stream cannot look ahead to choose a step; set one, as resample=1h")
        if self.aggregate == "median":
            raise SaladError("aggregate=median does not apply to a stream, which keeps no points")

    def meaning(self) -> Config:
        """The settings that give the state its meaning, which a restart may not change."""
        names = (*_COLUMNS, "key", "unit", "counter", "timezone", "written_in")
        return {name: getattr(self, name) for name in (*names, "resample", "aggregate", "absent")}


def read_arguments(argv: list[str]) -> tuple[Config, Settings]:
    """The detector's recipe, and the stream's own settings."""
    own: Config = {}
    for_recipe = []
    known = [*_GROUPS, *(field.name for field in fields(Settings))]
    for argument in argv:
        key, _, text = argument.partition("=")
        group, _, rest = key.lstrip("+~").partition(".")
        if not text and not key.startswith("~"):
            raise SaladError(
                f"{argument!r} is not of the form key=value; points come from standard input, "
                "as in `salad stream < points.csv`"
            )
        if group == "dataset":
            hint = rest if rest in known else "the options in --help"
            hint = f"detector.{rest}" if rest in ("period", "b") else hint
            raise SaladError(f"{key} does not apply to a stream, which has no dataset; use {hint}")
        if group in _GROUPS:
            for_recipe.append(argument)
        elif (value := _value(choice("option", key, known), text)) is not None:
            own[key] = value
    _refuse_idle_options(own)
    plan = recipe.from_arguments(for_recipe)
    if recipe.is_offline(plan):
        raise SaladError(
            f"{plan['name']} is offline and needs the whole series: run it with dataset=csv"
        )
    return plan, Settings(**own)


def _value(key: str, text: str) -> Any:
    """A name or a pattern is one text, whatever it holds, as a stream has no sweeps."""
    if key not in _TEXT or (key in _COLUMNS and text[0] + text[-1] == "[]"):
        from salad.config.grammar import parse_value

        return parse_value(key, text)
    quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return None if text == "null" else text[1:-1] if quoted else text


def _refuse_idle_options(given: Config) -> None:
    for name in ("checkpoint_seconds", "checkpoint_points", "resume"):
        if name in given and "checkpoint" not in given:
            raise SaladError(f"{name} does not apply without checkpoint=")
