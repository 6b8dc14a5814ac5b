"""Which fields of a stream's lines hold the time, the value and the key."""

import re
from typing import NamedTuple

from salad.core.errors import SaladError
from salad.data.files import cells, names, stamps
from salad.runner.stream.fields import Ambiguous, BadLine
from salad.runner.stream.messages import say
from salad.runner.stream.settings import Settings


class Layout(NamedTuple):
    """Positions in a row."""

    value: int
    time: int | None
    key: int | None


def find_layout(header: list[str], row: list[str], settings: Settings, named: bool) -> Layout:
    """From the names of the fields, which may be empty, and their cells in the first point.

    Under a header (``named``), a fault is that of every line. Otherwise it may be this line's own.
    """
    fault = Ambiguous if named else BadLine
    try:
        roles = {
            role: names.find(header, name, f"{role}_column")
            for role in Layout._fields
            if (name := getattr(settings, f"{role}_column")) not in (None, "none")
        }
    except SaladError as error:
        raise fault(str(error)) from None
    if len(set(roles.values())) < len(roles):
        raise SaladError("one column is named for two roles; the time, value and key differ")
    kinds = [cells.kind(cell) for cell in row]

    def free(kind: str | None = None, name: re.Pattern[str] | None = None) -> list[int]:
        unused = (
            i for i in range(len(row)) if i not in roles.values() and kind in (None, kinds[i])
        )
        return [i for i in unused if name is None or names.means(name, header[i])]

    def assign(role: str, found: list[int]) -> None:
        if found and getattr(settings, f"{role}_column") is None:
            if len(found) > 1:
                titles = names.listed([names.title(header[i], i) for i in found])
                raise fault(f"several fields may hold the {role}; set {role}_column to: {titles}")
            roles[role] = found[0]

    assign("key", free(name=names.KEY))
    assign("value", free(name=names.VALUE))
    if free("date") and free("clock") and settings.time_column is None:
        raise Ambiguous("the date and the time of day are in two fields; join them into one")
    assign("time", free("date", names.TIME) or free("date"))
    if "time" not in roles and len(free()) + ("value" in roles) > 1:  # a lone number is the value
        hinted = [i for i in free("number") if names.hints_at_time(header[i])]
        assign(
            "time", free(name=names.TIME) or hinted or _leading_time(header, row, free("number"))
        )
    if "value" not in roles:
        others = free(name=names.LABEL) + (free(name=names.COUNTER) if any(header) else [])
        measures = [i for i in free("number") if i not in others]
        assign("value", measures or free("missing")[:1] or free("number"))
    if "value" not in roles:
        raise BadLine(f"it holds no number: {names.quoted(' | '.join(row))}")
    layout = Layout(roles["value"], roles.get("time"), roles.get("key"))
    vouched = named or settings.value_column or names.is_known(header[layout.value])
    if not vouched and layout.time is None and (free() or any(header)):
        raise BadLine(
            f"{names.quoted(' | '.join(row))} has neither a time nor a field called value; if it "
            "is a point, set value_column"
        )
    return layout


def _leading_time(header: list[str], row: list[str], numbers: list[int]) -> list[int]:
    """With no header, a first number is the time if it is an epoch, or counts: ``7,12.5``."""
    if any(header) or not numbers:
        return []
    first = row[numbers[0]]
    counts = len(numbers) == 2 and first.isdecimal() and not row[numbers[1]].isdecimal()
    return numbers[:1] if counts or stamps.epoch_unit(cells.readings(first).get("point", 0)) else []


def announce(
    layout: Layout, header: list[str], row: list[str], dated: bool, settings: Settings
) -> None:
    """Refuse the options that this input has no use for, and say what was guessed."""
    idle: dict[str, str] = {}
    if layout.time is None or (not dated and cells.kind(row[layout.time]) == "number"):
        options = ("timezone", "date_order", "time_format")
        idle |= {name: "dates" for name in options if getattr(settings, name) is not None}
        if (
            layout.time is not None
            and not idle
            and cells.readings(row[layout.time]).get("point", 0) > 1
        ):
            say(
                "note",
                "the time is taken as a counter; if it is a date, set time_format=s or excel",
            )
    if layout.time is None and settings.resume == "after":
        idle["resume=after"] = "time_column"
    if layout.key is None and settings.max_keys != Settings.max_keys:
        idle["max_keys"] = "key_column"
    for name, lack in idle.items():
        raise SaladError(f"{name} does not apply, as the input has no {lack}")
    if not any(header) and layout.time == 0 and "point" in cells.readings(",".join(row)):
        say("note", f"{','.join(row)} is read as a time and a value; if not, set delimiter=none")
    unused = [i for i, name in enumerate(header) if i not in layout and (name or row[i])]
    name = header[layout.value]
    if unused or (name and not names.is_known(name) and settings.value_column is None):
        text = f"values come from the field {names.title(name, layout.value)}"
        if unused:
            text += f"; not used: {names.listed([names.title(header[i], i) for i in unused])}"
        if layout.key is None and any(cells.kind(row[i]) == "text" for i in unused):
            text += "; for one detector per series, set key_column"
        say("note", text)
