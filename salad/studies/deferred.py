"""Keep a collection's series out of memory until a job is on its way to a worker."""

from functools import lru_cache
from typing import Any

from salad.core.errors import SaladError
from salad.data.collections import Member
from salad.data.series import Series


class Deferred:
    """Stands for a series in a job's arguments, and knows what a study needs to plan and report.

    Pickling it reads the file, so a worker gets the series itself and needs no access to the data.
    """

    def __init__(self, member: Member) -> None:
        series = member.load()
        self._member, self._length = member, len(series)
        self.name, self.checksum, self.events = series.name, series.checksum, series.events
        self.period, self.b, self.warnings = series.period, series.b, series.warnings
        self.scored_from = series.scored_from
        self._settings = (series.tolerance, series.by_row, series.train_rows, series.vus_buffer)

    def __len__(self) -> int:
        return self._length

    def __repr__(self) -> str:
        """This goes into a cell's fingerprint."""
        return f"Deferred{(self.name, self.checksum, self.period, self.b, *self._settings)}"

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            return arrived, (self.load(),)
        except SaladError as error:
            return OSError, (str(error),)  # a failure, which the next start tries again

    def load(self) -> Series:
        return _read(self._member, self.checksum)


def arrived(series: Series | Deferred | OSError) -> Series:
    """The series that a job's argument is, or stands for."""
    if isinstance(series, OSError):
        raise series
    return series.load() if isinstance(series, Deferred) else series


@lru_cache(maxsize=1)  # a series' cells follow each other
def _read(member: Member, checksum: str) -> Series:
    series = member.load()
    if series.checksum != checksum:
        raise SaladError(f"{member.name} changed while the study ran")
    return series
