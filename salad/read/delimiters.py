"""Find what separates the cells of a line."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from salad.read import cells
from salad.read.cells.numbers import readings

#: In the order that settles a tie: a comma is the likeliest to be part of a cell.
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " ", "none": "\0"}
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)  # Excel's first line


def split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == "space":
        lines = (line.replace("\t", " ").strip().lstrip("# ") for line in lines)
    return csv.reader(lines, delimiter=DELIMITERS[delimiter], skipinitialspace=True)


def split_line(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(split_lines([line], delimiter), [])]
    except csv.Error:
        return [line]


def declared(line: str) -> str | None:
    found = _DECLARED.fullmatch(line)
    return next((name for name, mark in DELIMITERS.items() if found and mark == found[1]), None)


def guess(lines: Sequence[str], decimal: str | None = None) -> str:
    """The delimiter that gives the most numbers and dates in the later half of some lines.

    >>> guess(["1.2.2024;12,5"]), guess(["2024-02-01,12"]), guess(["load", "12,5", "11,25"])
    ('semicolon', 'comma', 'none')
    """
    if lines and (name := declared(lines[0])):
        return name
    lines = [line[:5000] for line in lines if line.strip(' \t\r\n,;|"')]
    body = lines[len(lines) // 2 :][-40:]
    scores = {}
    for name in DELIMITERS:
        rows = [split_line(line, name) for line in body]
        if name == "none" or 2 * sum(len(row) > 1 for row in rows) >= len(rows):
            kinds = (cells.kind(cell) for row in rows for cell in row[:50])
            scores[name] = sum(kind not in ("text", "missing") for kind in kinds)
    spaces = scores.pop("space", 0)
    best = max(scores, key=lambda name: scores[name])
    if best == "none" and spaces and scores[best] < len(body) * 0.8:
        return "space"
    return "none" if best == "comma" and _is_one_column(lines, body, decimal) else best


def _is_one_column(lines: Sequence[str], body: Sequence[str], decimal: str | None) -> bool:
    """Whether lines such as ``12,5`` are single numbers: so if the header has a single name."""
    if 2 * sum(cells.kind(line) == "number" for line in body) <= len(body):
        return False
    above = [line for line in lines[: len(lines) - len(body)] if cells.kind(line) == "text"]
    if any(len(split_line(line, "comma")) > 1 for line in above[-1:]):
        return False
    if decimal:
        return 2 * sum(decimal in readings(line.strip()) for line in body) > len(body)
    firsts = [readings(line.partition(",")[0]).get("point", 0) for line in body]
    steps = {after - before for before, after in pairwise(firsts)}
    counts_up = len(body) > 3 and len(steps) == 1 and min(steps) > 0
    return bool(above) and not counts_up and max(firsts) < 1e8
