"""What is wrong with a line or a cell. A stream skips its line, and a file is refused."""

from collections.abc import Hashable

from salad.read.wording import quoted

ANY_SERIES = object()  #: stands for the series of a line that does not show its own


class BadLine(ValueError):
    """A line that holds no point. ``fix`` names the cause by its remedy."""

    def __init__(self, message: str, fix: str = "", series: Hashable = ANY_SERIES) -> None:
        super().__init__(message)
        self.fix, self.series = fix, series


class BadValue(BadLine):
    """A cell that holds no value. ``problem`` is what to say after the cell."""

    def __init__(self, cell: str, problem: str, fix: str, series: Hashable) -> None:
        super().__init__(f"the value {quoted(cell)} {problem}", fix, series)
        self.problem = problem


class Ambiguous(BadValue):
    """A cell that only an option can settle. A lone one among good cells may be damage."""
