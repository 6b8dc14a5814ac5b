"""The ``datasets`` and ``detectors`` lists of a study's YAML file."""

import sys
from dataclasses import dataclass
from typing import Any

from salad import paths, recipe
from salad.config import Config, read_option
from salad.core.errors import SaladError
from salad.data import nab, yahoo
from salad.data.series import Series, load_series
from salad.runner.text import printable

Entries = list[str | Config]


@dataclass
class DetectorEntry:
    name: str
    label: str
    overrides: Config

    def recipe(self, series: Series, seed: int, shared: Config | None = None) -> Config:
        """``shared`` are a dataset's settings for whichever detector has those keys."""
        keys = read_option("detector", self.name)
        options = {key: value for key, value in (shared or {}).items() if key in keys}
        options |= self.overrides | {"seed": seed}
        return recipe.compose(self.name, options, period=series.period, b=series.b)


@dataclass
class DatasetEntry:
    label: str
    config: Config
    group: str = ""
    detector_options: Config | None = None
    series: Series | None = None
    problem: str = ""  #: why there is no series


def detector_entries(entries: Entries) -> list[DetectorEntry]:
    """``all`` stands for every detector not listed; ``streaming``, for the streaming ones."""
    found: list[DetectorEntry] = []
    parsed = [_parse(entry, "detectors") for entry in _listed(entries, "detectors")]
    named = {label or name for name, label, overrides in parsed if label or not overrides}
    for name, label, overrides in parsed:
        if name in ("all", "streaming"):
            others = (other for other in paths.yaml_files("conf/detector") if other not in named)
            kept = (n for n in others if name == "all" or not recipe.is_offline(recipe.compose(n)))
            found += [DetectorEntry(other, other, {}) for other in kept]
        else:
            recipe.compose(name, overrides)  # a mistyped name or key stops the study at once
            found.append(DetectorEntry(name, label or _describe(name, overrides), overrides))
    return found


def dataset_entries(entries: Entries) -> list[DatasetEntry]:
    """Load each dataset. For NAB and Yahoo, a ``*`` in ``series`` gives an entry per match."""
    found = []
    for entry in _listed(entries, "datasets"):
        name, label, overrides = _parse(entry, "datasets")
        group, options = overrides.pop("group", ""), overrides.pop("detector_options", None)
        config = read_option("dataset", name, overrides)
        if "*" in str(config.get("series")):
            configs = [config | {"series": series} for series in _matches(name, config)]
            found += [_load("", each, group, options) for each in configs]
        else:
            by_series = "series" in overrides or "path" in overrides
            label = label or ("" if by_series else _describe(name, overrides))
            found.append(_load(label, config, group, options))
    return found


def _matches(name: str, config: Config) -> list[str]:
    if name == "yahoo":
        return yahoo.series_names(config["path"], pattern=config["series"])
    if names := nab.series_names(config["series"]):
        return names
    raise SaladError(f"no NAB series matches {config['series']!r}; try realTweets/*")


def _load(label: str, config: Config, group: str, options: Config | None) -> DatasetEntry:
    try:
        series = load_series(config)
    except SaladError as error:
        label = label or str(config.get("series") or config.get("path"))
        return DatasetEntry(label, config, group, options, problem=str(error))
    for warning in series.warnings:
        print(f"warning: {printable(f'{series.name}: {warning}')}", file=sys.stderr)
    return DatasetEntry(label or series.name, config, group, options, series)


def _listed(entries: Any, key: str) -> Entries:
    entries = [entries] if isinstance(entries, str) else entries
    if not isinstance(entries, list) or not entries:
        raise SaladError(f"the study's {key} must be a list with at least one entry")
    return entries


def _parse(entry: Any, key: str) -> tuple[str, str, Config]:
    options = {"name": entry} if isinstance(entry, str) else entry
    if not isinstance(options, dict) or "name" not in options:
        raise SaladError(f"each of the study's {key} is a name, or keys with `name`: not {entry!r}")
    options = dict(options)
    return str(options.pop("name")), str(options.pop("label", "")), options


def _describe(name: str, overrides: Config) -> str:
    return " ".join([name, *(f"{key}={value}" for key, value in overrides.items())])
