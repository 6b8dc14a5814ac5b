"""Every use of what Hydra keeps private. A new release of Hydra needs checking here alone."""

from collections.abc import Iterable

from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl as Loader
from hydra._internal.defaults_list import create_defaults_list
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.types import HydraContext
from omegaconf import DictConfig


def new_loader(sources: Iterable[tuple[str, str]]) -> Loader:
    """It searches these providers' paths in order, after Hydra's own and its plug-ins'."""
    search = create_config_search_path(None)
    for provider, path in sources:
        search.prepend(provider, path, SearchPathQuery(provider="schema"))
    return Loader(search)


def without_hydra_node(loader: Loader, name: str, lines: list[str]) -> DictConfig | None:
    """The config, if ``lines`` only choose options of groups."""
    parsed, files = loader._parse_overrides_and_create_caching_repo(name, lines)
    found = create_defaults_list(files, name, parsed, False, False)
    if found.config_overrides:
        return None
    return loader._compose_config_from_defaults_list(found.defaults, files)


def by_kind(loader: Loader, name: str, lines: list[str]) -> tuple[list[Override], list[Override]]:
    """The overrides that say which files are read, and those that change keys."""
    parsed, files = loader._parse_overrides_and_create_caching_repo(name, lines)
    chosen = [x for x in parsed if files.group_exists(x.key_or_group) or "searchpath" in str(x)]
    return chosen, [x for x in parsed if x not in chosen]


def sweeper_context(loader: Loader, whole: DictConfig) -> HydraContext:
    return HydraContext(loader, Callbacks(whole))


def show_info(loader: Loader, topic: str, name: str, lines: list[str]) -> None:
    """Prints through logging."""
    Hydra("salad", loader).show_info(topic, name, lines)


def shell_completion(loader: Loader, name: str, arguments: list[str]) -> None:
    Hydra("salad", loader).shell_completion(name, arguments)
