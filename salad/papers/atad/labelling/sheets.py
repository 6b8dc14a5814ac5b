"""The CSV files that a user fills in. Each round adds one, and none is ever written twice.

Only four columns are read back: ``row``, ``label``, ``series`` and ``format``. A spreadsheet may
reformat the others, sort the rows, or add columns.
"""

import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from salad.core.errors import SaladError
from salad.data.series import Series
from salad.read.file.opening import read_table
from salad.text import csv_text

FORMAT = 1
_MARK = "salad-labels-"
_NEEDED = ("row", "label", "series", "format")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".numbers")
_WORDS: dict[str, bool | None] = {
    **dict.fromkeys(("1", "yes", "y", "true", "anomaly"), True),
    **dict.fromkeys(("0", "no", "n", "false", "normal"), False),
    **dict.fromkeys(("?", "skip"), None),
}


@dataclass
class Sheets:
    """All that a folder's files say, by row of the series."""

    labels: dict[int, bool] = field(default_factory=dict)
    unsure: set[int] = field(default_factory=set)
    asked: set[int] = field(default_factory=set)
    rounds: int = 0
    waiting: Path | None = None  #: the newest round, if none of it is answered


def identity(series: Series, length: int | None = None) -> str:
    """A digest of the first values, so that it still fits when the series has grown.

    By default that is all but the newest, which may be the sum of a step that is not over.
    """
    length = len(series) - 1 if length is None else length
    values = np.nan_to_num(series.values[:length], nan=np.inf) + 0.0  # one NaN, one zero
    return f"n{length}-{hashlib.sha256(values.astype('<f8').tobytes()).hexdigest()[:16]}"


def write_round(path: Path, series: Series, table: pd.DataFrame) -> None:
    """Write a new file with an empty ``label`` column after the first of ``table``."""
    table = table.assign(series=identity(series), format=f"{_MARK}{FORMAT}")
    table.insert(1, "label", "")
    try:
        with path.open("x", encoding="utf-8", newline="") as file:
            file.write(csv_text(table))
    except FileExistsError:
        raise SaladError(f"{path} exists already, and was left as it is; run again") from None
    except OSError as error:
        path.unlink(missing_ok=True)
        raise SaladError(f"cannot write {path}: {error.strerror}") from None


def read_rounds(folder: Path, series: Series) -> Sheets:
    """Read every round, and any copy saved beside them under another name or as a workbook."""
    sheets = Sheets()
    said_in: dict[int, str] = {}
    newest: tuple[Path, set[int]] | None = None
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        if not path.is_file() or path.suffix.lower() not in _TABLES or path.name[0] in ".~":
            continue
        numbered = re.match(r"round-(\d+)", path.name)
        if not numbered and not _is_sheet(path):
            continue
        rows = set()
        for place, row, word in _entries(path, series):
            rows.add(row)
            if not word:
                continue
            if (label := _WORDS[word]) is None:
                sheets.unsure.add(row)
            elif sheets.labels.setdefault(row, label) != label:
                raise SaladError(f"{place} and {said_in[row]} disagree on row {row}; mend one")
            else:
                said_in[row] = place
        sheets.asked |= rows
        if numbered and int(numbered[1]) > sheets.rounds:
            sheets.rounds, newest = int(numbered[1]), (path, rows)
    if newest and not newest[1] & (sheets.labels.keys() | sheets.unsure):
        sheets.waiting = newest[0]
    return sheets


def _is_sheet(path: Path) -> bool:
    try:
        table = read_table(path)
    except SaladError:
        return False
    return "format" in table and any(str(cell).startswith(_MARK) for cell in table["format"])


def _entries(path: Path, series: Series) -> list[tuple[str, int, str]]:
    """For each line: where it is, its row of the series, and its label as a key of ``_WORDS``."""
    table = read_table(path).fillna("")
    for name in _NEEDED:
        if list(table.columns).count(name) != 1:
            raise SaladError(f"{path} needs exactly one column called {name}; restore its header")
    _require_ours(path, table, series)
    entries = []
    for line, row, label in table[["row", "label"]].itertuples():
        place, word = f"{path} line {line}", re.sub(r"(?<=\d)[.,]0*$", "", label.lower())
        digits = re.fullmatch(r"(\d+|\d{1,3}([,.\s']\d{3})+)([.,]0{1,2})?", row)
        if not row and not word:
            continue
        number = int(re.sub(r"\D", "", digits[1])) if digits else -1
        if not 0 <= number < len(series):
            raise SaladError(f"{place}: row must be from 0 to {len(series) - 1}, not {row!r}")
        if word and word not in _WORDS:
            raise SaladError(f"{place}: the label {label!r} is not 1 (anomaly), 0 (normal) or ?")
        entries.append((place, number, word))
    return entries


def _require_ours(path: Path, table: pd.DataFrame, series: Series) -> None:
    """A line that the user added may leave ``format`` and ``series`` empty."""
    for text in set(table["format"]) - {""} or {""}:
        version = re.fullmatch(rf"{_MARK}(\d+)", text)
        if not version:
            raise SaladError(f"{path}: its format column must say {_MARK}{FORMAT}, not {text!r}")
        if int(version[1]) > FORMAT:
            raise SaladError(f"{path} has format {version[1]}, from a newer release; upgrade SALAD")
    for text in set(table["series"]) - {""} or {""}:
        length = re.match(r"n(\d+)-", text)
        if not length or text != identity(series, int(length[1])):
            raise SaladError(
                f"{path} holds labels for another series, or for this one with other values; give "
                "the dataset options that it was made with, or start anew with another folder="
            )
