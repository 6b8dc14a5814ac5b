"""What ``HydraConfig.get()`` answers within a job, in a form that travels to its worker."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf, read_write


@dataclass(frozen=True)
class Placement:
    """A command's whole config, with the folder and the number of one of its jobs."""

    config: bytes  #: from :func:`packed`
    folder: Path
    number: int

    @contextmanager
    def entered(self) -> Iterator[None]:
        whole = _unpacked(self.config)
        set_job(whole, self.folder, self.number)
        with hydra_config(whole):
            yield


def set_job(whole: DictConfig, folder: Path, number: int) -> None:
    with read_write(node := whole.hydra):
        node.runtime.output_dir = str(folder)
        node.job.num, node.job.id = number, str(number)


@contextmanager
def hydra_config(whole: DictConfig | None) -> Iterator[None]:
    """Within, ``HydraConfig`` holds this config. Afterwards it holds what it did before."""
    from hydra.core.hydra_config import HydraConfig

    holder: Any = HydraConfig.instance()
    before, holder.cfg = holder.cfg, whole
    try:
        yield
    finally:
        holder.cfg = before


def packed(whole: DictConfig) -> bytes:
    """As plain data, so that a worker needs none of the plug-ins. The cache holds ${now:...}."""
    return pickle.dumps((OmegaConf.to_container(whole), OmegaConf.get_cache(whole)))


@lru_cache(maxsize=1)  # a study's cells share one
def _unpacked(config: bytes) -> DictConfig:
    from hydra.core.utils import setup_globals

    if not OmegaConf.has_resolver("hydra"):
        setup_globals()
    content, cache = pickle.loads(config)
    whole: DictConfig = OmegaConf.create(content)
    OmegaConf.set_cache(whole, cache)
    OmegaConf.set_struct(whole, True)
    OmegaConf.set_readonly(whole.hydra, True)
    return whole
