"""Hydra's composition over our folders and the user's, apart from any application of theirs."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast

import yaml
from hydra import version
from hydra.core.hydra_config import HydraConfig
from hydra.core.object_type import ObjectType
from hydra.core.plugins import Plugins
from hydra.core.utils import JobRuntime, setup_globals
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.config_source import ConfigResult, ConfigSource
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from salad import paths
from salad.config import built_in, hydra_private
from salad.config.files import Config, read_yaml
from salad.config.values import bad_config
from salad.core.errors import SaladError, choice

PRIMARY = "config"
_OURS = "_salad_"  # our own config.yaml, even where --config-path has one
_OF_THE_JOB = re.compile(r"(?<!\\)\$\{(hydra|now|python_version):([^${}]*)\}")


class _Folder(ConfigSource):
    """A folder of configs. Unlike Hydra's source, it parses a file once and names a broken one."""

    @staticmethod
    def scheme() -> str:
        return "conf"

    def _place(self, config_path: str) -> Path | None:
        return (
            paths.ROOT / "conf" / PRIMARY if config_path == _OURS else Path(self.path, config_path)
        )

    def _file(self, config_path: str) -> Path | None:
        place = self._place(config_path.removesuffix(".yaml"))
        files = (Path(f"{place}{suffix}") for suffix in (".yaml", ".yml") if place)
        found = next((file for file in files if file.is_file()), None)
        if found:
            return None if paths.winner(found) else found
        if place and place.name.startswith(paths.ALIAS):
            ours = place.with_name(f"{place.name.removeprefix(paths.ALIAS)}.yaml")
            if paths.group_of(ours) is not None and ours.is_file():
                return ours
        return None

    def load_config(self, config_path: str) -> ConfigResult:
        file = cast(Path, self._file(config_path))
        content = read_yaml(file if paths.ALIAS + file.stem in config_path else paths.claimed(file))
        if (group := paths.group_of(file)) is not None:
            content = built_in.pinned(content, group)
        config = OmegaConf.create(content)
        header = self._get_header_dict(file.read_text("utf-8-sig"))
        return ConfigResult(self.provider, self.full_path(), config, header)

    def available(self) -> bool:
        return Path(self.path).is_dir()

    def is_config(self, config_path: str) -> bool:
        return self._file(config_path) is not None

    def is_group(self, config_path: str) -> bool:
        return (place := self._place(config_path)) is not None and place.is_dir()

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        names: list[str] = []
        for entry in cast(Path, self._place(config_path)).iterdir():
            if entry.is_dir() or entry.suffix == ".yaml":
                inner = f"{config_path}/{entry.name}".lstrip("/")
                self._list_add_result(names, inner, entry.name, results_filter)
        return sorted(set(names))


class _Studies(_Folder):
    """A folder such as experiments/, as the config group ``experiment``."""

    @staticmethod
    def scheme() -> str:
        return "experiments"

    def _place(self, config_path: str) -> Path | None:
        group, _, rest = config_path.partition("/")
        return Path(self.path, rest) if group == "experiment" else None

    def is_group(self, config_path: str) -> bool:
        return not config_path or super().is_group(config_path)

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        if config_path:
            return super().list(config_path, results_filter)
        return [] if results_filter == ObjectType.CONFIG else ["experiment"]


@contextmanager
def hydra_loader(study: Path | None = None) -> Iterator[hydra_private.Loader]:
    """Hydra's loader, whose errors become single lines. ``study`` is a file to find first."""
    for source in (_Folder, _Studies):
        Plugins.instance().register(source)
    if not OmegaConf.has_resolver("hydra"):
        setup_globals()
        JobRuntime().set("name", "salad")
    studies = [study.resolve().parent] if study else []
    studies += [each for each in paths.search_path("experiments") if each.name == "experiments"]
    sources = [
        ("salad" if folder.parent == paths.ROOT else "user", f"{scheme}://{folder}")
        for scheme, folders in (("experiments", studies), ("conf", paths.search_path("conf")))
        for folder in filter(Path.is_dir, folders)
    ]
    theirs = version.getbase()
    version.setbase("1.3")
    try:
        yield hydra_private.new_loader(sources)
    except SaladError:
        raise
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        raise _explained(error) from None
    except RecursionError:
        raise SaladError("bad config: a file's `defaults` lead back to that file") from None
    finally:
        version.VersionBase.instance().version_base = theirs


def _explained(error: Exception) -> SaladError:
    if not isinstance(error, MissingConfigException):
        return bad_config(cast(Exception, error.__cause__ or error))
    group, _, name = str(error.missing_cfg_file).rpartition("/")
    if error.options:
        parent = re.match(r"In '(.*?)'", str(error))
        with_parent = parent and parent[1] not in (PRIMARY, _OURS) and f"in {parent[1]}: "
        try:
            choice(group, name, error.options)
        except SaladError as unknown:
            return SaladError(f"{with_parent or ''}{unknown}")
    text = " ".join(str(error).partition("Config search path")[0].split())
    return SaladError(f"bad config: {text}")


def compose_job(choices: list[str]) -> Config:
    """The config for lines such as ``detector=gesd``, with ``${hydra:...}`` filled in."""
    with hydra_loader() as loader:
        # Hydra's own node takes most of the time, so it is left out unless something needs it.
        with suppress(HydraException):
            if (light := hydra_private.without_hydra_node(loader, _OURS, choices)) is not None:
                config = cast(Config, OmegaConf.to_container(light))
                if "hydra" not in config and not _mentions_job(config):
                    return config
        whole = loader.load_configuration(_OURS, choices, RunMode.RUN)
        whole.hydra.runtime.output_dir = output_dir()
        whole.hydra.job.num, whole.hydra.job.id = 0, "0"
        return job_config(whole)


def output_dir() -> str:
    """That of the running command or Hydra application, or else the current folder."""
    running = HydraConfig.initialized() and HydraConfig.get().runtime.get("output_dir")  # type: ignore
    return str(running or Path.cwd())


def _mentions_job(config: Config) -> bool:
    return _OF_THE_JOB.search(repr(config)) is not None


def job_config(whole: DictConfig) -> Config:
    """All but the node ``hydra``, with what refers to that node, or to the time, filled in."""

    def look_up(found: re.Match[str]) -> Any:
        asked = f"${{hydra.{found[2].strip()}}}" if found[1] == "hydra" else found[0]
        node = OmegaConf.create({"value": asked}, parent=whole)
        return cast(Config, OmegaConf.to_container(node, resolve=True))["value"]

    def filled(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: filled(item) for key, item in value.items()}
        if isinstance(value, list):
            return [filled(item) for item in value]
        if not isinstance(value, str):
            return value
        alone = _OF_THE_JOB.fullmatch(value)
        return look_up(alone) if alone else _OF_THE_JOB.sub(lambda x: str(look_up(x)), value)

    config = cast(Config, OmegaConf.to_container(whole))
    try:
        return {key: filled(value) for key, value in config.items() if key != "hydra"}
    except OmegaConfBaseException as error:
        raise bad_config(error) from None
