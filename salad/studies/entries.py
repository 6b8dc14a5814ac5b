"""The ``datasets`` and ``detectors`` lists of a study's YAML file."""

import sys
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tqdm import tqdm

from salad import paths, recipe
from salad.config import Config, read_option, resolve
from salad.core.errors import SaladError
from salad.data import nab, yahoo
from salad.data.collections import Collection, open_collection
from salad.data.series import Series, load_series
from salad.studies.deferred import Deferred, arrived
from salad.text import printable

Entries = list[str | Config]
_LOAD_MEMBER = "salad.data.collections.load_member"


@dataclass
class DetectorEntry:
    name: str
    label: str
    overrides: Config
    _recipes: dict[str, Config] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def _config(self) -> Config:
        return read_option("detector", self.name)

    def recipe(self, series: Series | Deferred, seed: int, shared: Config | None = None) -> Config:
        """``shared`` are a dataset's settings for whichever detector has those keys.

        Of the series, a detector is told only the period and b.
        """
        keys = self._config
        seasonal = self.overrides or "dataset" in repr(keys)  # if not, one recipe serves all
        key = repr((self.overrides, seasonal and (series.period, series.b), seed, shared))
        if key not in self._recipes:
            options = {key: value for key, value in (shared or {}).items() if key in keys}
            options |= self.overrides | {"seed": seed}
            made = recipe.compose(self.name, options, period=series.period, b=series.b)
            self._recipes[key] = made
        return self._recipes[key]


class DatasetEntry:
    """One series of a study, or why it is missing.

    Args:
        group: A heading that several entries share. In a collection it is the series' source.
        cluster: Shared by series that overlap, which a bootstrap draws together.
    """

    def __init__(
        self,
        label: str,
        config: Config,
        group: str = "",
        detector_options: Config | None = None,
        series: Series | Deferred | None = None,
        problem: str = "",
        cluster: str = "",
    ) -> None:
        self.label, self.config, self.detector_options = label, config, detector_options
        self.group, self.cluster = group, cluster or label
        self.handle = series  #: what goes into a job's arguments
        self.problem = problem

    @property
    def series(self) -> Series | None:
        """A collection's series is read now, and not kept."""
        return None if self.handle is None else arrived(self.handle)


def detector_entries(entries: Entries) -> list[DetectorEntry]:
    """``all`` stands for every detector not listed; ``streaming``, for the streaming ones."""
    found: list[DetectorEntry] = []
    parsed = [_parse(entry, "detectors") for entry in _listed(entries, "detectors")]
    named = {label or name for name, label, overrides in parsed if label or not overrides}
    for name, label, overrides in parsed:
        if name in ("all", "streaming"):
            files = paths.yaml_files("conf/detector").items()
            others = (n for n, file in files if n not in named and not _is_example(n, file))
            kept = (n for n in others if name == "all" or not recipe.is_offline(recipe.compose(n)))
            found += [DetectorEntry(other, other, {}) for other in kept]
        else:
            recipe.compose(name, overrides)  # a mistyped name or key stops the study at once
            found.append(DetectorEntry(name, label or _describe(name, overrides), overrides))
    return found


def _is_example(name: str, file: Path) -> bool:
    """The shipped examples of the adapters need extras and are slow, so they run only if named."""
    adapter = ".adapters." in str(read_option("detector", name).get("_target_"))
    return adapter and file.parent == paths.ROOT / "conf" / "detector"


def dataset_entries(entries: Entries) -> list[DatasetEntry]:
    """Load each dataset. A collection, or ``*`` in a ``series``, gives an entry per series."""
    found = []
    for entry in _listed(entries, "datasets"):
        name, label, overrides = _parse(entry, "datasets")
        group, options = overrides.pop("group", ""), overrides.pop("detector_options", None)
        config = read_option("dataset", name, overrides)
        if is_collection(config):
            members = collection_entries(config, group, options)[1]
            for member in members:
                if label:
                    member.label = f"{label} {member.label}" if len(members) > 1 else label
                _warn(member.handle)
            found += members
        elif "*" in str(config.get("series")):
            configs = [config | {"series": series} for series in _matches(name, config)]
            found += [_load("", each, group, options) for each in configs]
        else:
            by_series = "series" in overrides or "path" in overrides
            label = label or ("" if by_series else _describe(name, overrides))
            found.append(_load(label, config, group, options))
    return found


def available_entries(entries: Entries | None) -> tuple[list[DatasetEntry], list[str]]:
    """Load the datasets that can be had. For each other, warn and give a sentence for a report."""
    found, absent = [], []
    for entry in _listed(entries, "public") if entries else ():
        try:
            own = dataset_entries([entry])
            if all(each.handle is None for each in own):
                raise SaladError(own[0].problem)
            found += own
        except SaladError as error:
            absent.append(f"Left out: {error}.")
            print(f"warning: {printable(str(error))}", file=sys.stderr)
    return found, absent


def dataset_configs(entries: Entries) -> list[Config]:
    """The config of each entry, with nothing loaded."""
    parsed = (_parse(entry, "datasets") for entry in _listed(entries, "datasets"))
    return [read_option("dataset", name, overrides) for name, _, overrides in parsed]


def is_collection(config: Config) -> bool:
    """``dataset=csv`` is one too, if its path is a folder or a zip."""
    loader, path = str(config.get("_target_")), Path(str(config.get("path"))).expanduser()
    many = path.is_dir() or path.suffix.lower() == ".zip"
    return loader.endswith(".load_member") or (loader.endswith(".load_file") and many)


def collection_keys(config: Config) -> Config:
    """The arguments of ``open_collection`` in a dataset's config."""
    return {key: v for key, v in resolve(config, dataset=config).items() if key != "_target_"}


def collection_entries(
    config: Config, group: str = "", options: Config | None = None
) -> tuple[Collection, list[DatasetEntry]]:
    """Read each series once, to learn its period and checksum or what is wrong with it."""
    keys = collection_keys(config)
    collection, found = open_collection(**keys), []
    given = {key: value for key, value in keys.items() if value is not None}
    for member in tqdm(collection, unit=" series", leave=False, disable=None):
        own = given | {"_target_": _LOAD_MEMBER, "series": member.name}
        entry = DatasetEntry(
            member.name, own, group or member.source, options, cluster=member.group
        )
        try:
            entry.handle = Deferred(member)
        except SaladError as error:
            entry.problem = str(error)
        except Exception as error:  # one odd file among hundreds must not stop the study
            entry.problem = f"reading {member.name} failed: {type(error).__name__}: {error}"
        found.append(entry)
    return collection, found


def _matches(name: str, config: Config) -> list[str]:
    if name == "yahoo":
        return yahoo.series_names(config["path"], pattern=config["series"])
    return nab.series_names(config["series"])


def _warn(series: Series | Deferred | None) -> None:
    if series is not None:
        for warning in series.warnings:
            print(f"warning: {printable(f'{series.name}: {warning}')}", file=sys.stderr)


def _load(label: str, config: Config, group: str, options: Config | None) -> DatasetEntry:
    try:
        series = load_series(config)
    except SaladError as error:
        label = label or str(config.get("series") or config.get("path"))
        return DatasetEntry(label, config, group, options, problem=str(error))
    _warn(series)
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
