"""The keys of conf/dataset/csv.yaml."""

from dataclasses import dataclass, field

from salad.read.options import EVERY, Name, ReadOptions, as_list


@dataclass
class Options(ReadOptions):
    """What only a file has. None leaves the choice to the reader."""

    prefix = "dataset."
    with_keys = (
        ", with dataset.key=NAME for one or dataset.key=all for each; dataset.repeats=sum or mean "
        "merges them"
    )
    choices = ReadOptions.choices | {
        "blank_rows": ("skip", "missing"),
        "order": ("keep", "sort", "refuse"),
        "repeats": ("keep", "first", "last", "mean", "sum", "refuse"),
    }
    least = ReadOptions.least | {"period": 1, "b": 1, "tolerance": 0, "estimate_rows": 12}
    flags = (*ReadOptions.flags, "by_row", "hindsight")

    label_column: Name = None
    channel_column: Name | list[Name] = field(default=None, kw_only=True)
    events: str | None = None
    sheet: Name = None
    blank_rows: str | None = None
    order: str | None = None
    repeats: str | None = None
    by_row: bool = False
    hindsight: bool = True
    period: int | None = None
    b: int | None = None
    tolerance: int | None = None
    estimate_rows: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.channel_column is not None and self.channels is None:
            self.channels = "*"
        if self.resample:
            self.refuse("with dataset.resample, which merges by dataset.aggregate", "repeats")
        if self.period is not None:
            self.refuse("when dataset.period is given", "estimate_rows")
        if self.events is not None and self.label_column != "none":
            self.refuse("with dataset.events: give the labels in one way", "label_column")

    @property
    def may_ask_for_several(self) -> bool:
        if self.channels is not None:
            return self.key in EVERY
        columns = as_list(self.value_column)
        return self.key in EVERY or self.value_column in EVERY or len(columns) > 1

    @property
    def merges_rows(self) -> bool:
        return self.repeats is not None or bool(self.resample)
