"""The features in their order, which is part of the model format."""

STATISTICAL = (
    *("Mean", "Var", "Crossingpoint", "ACF1", "ACFremainder", "Trend", "Linearity", "Curvature"),
    *("Entropy", "ARCHtest.p", "GARCHtest.p"),
)
FORECAST_ERROR = tuple(
    f"{metric} ({window})"
    for window in ("point", "tile", "window")
    for metric in ("ME", "RMSE", "MAE", "MPE", "MAPE")
)
TEMPORAL = (
    *("Max_level_shift", "Max_var_shift", "Max_KL_shift", "Lumpiness", "Flatspots"),
    *("Diff-p/2", "Diff-p", "Diff-2p", "Diff-wpr", "Diff-wpr/2"),
)
NAMES = ("Original_data", *STATISTICAL, *FORECAST_ERROR, *TEMPORAL)
COUNT = len(NAMES)

#: The columns of each row of Table 7. The value itself belongs to all three.
GROUPS = {
    "statistical": list(range(1 + len(STATISTICAL))),
    "order-aware": [0, *range(1 + len(STATISTICAL), COUNT)],
    "all": list(range(COUNT)),
}


def _power(name: str) -> int:
    if name.startswith(("Original", "Mean", "Lin", "Curv", "ME", "RMSE", "MAE", "Max_l", "Diff")):
        return 1
    return {"Var": 2, "Max_var_shift": 2, "Lumpiness": 4}.get(name, 0)


#: The power of the series' unit that each feature carries.
POWERS = tuple(map(_power, NAMES))
