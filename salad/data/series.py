"""A dataset's series: the class that a loader returns, and the call of that loader."""

from salad.config import Config, instantiate, resolve
from salad.core.errors import SaladError
from salad.read.series import Series, rows_between, tolerance_for, usual_step

__all__ = ["Series", "load_series", "rows_between", "tolerance_for", "usual_step"]


def load_series(config: Config) -> Series:
    """Call the loader that a dataset's config names."""
    series = instantiate(resolve(config, dataset=config))
    if not isinstance(series, Series):
        raise SaladError(f"{config['_target_']} must return a salad.data.series.Series")
    return series
