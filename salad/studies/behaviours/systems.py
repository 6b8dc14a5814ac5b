"""The situations of whole systems, and the report's section on them."""

from itertools import product

import numpy as np
import pandas as pd

from salad.data.generated.system_situations import INCIDENTS, WIDTHS, system_situation
from salad.evaluation.judging import GRACE_ROWS, MOST_FALSE
from salad.studies.behaviours import tables
from salad.studies.behaviours.alerts import CONTROLS, Alerts, control_alerts
from salad.studies.behaviours.cases import SYSTEM, Case
from salad.studies.behaviours.matrix import Matrix, Row, rows_by
from salad.studies.behaviours.pictures import Pictures
from salad.studies.report import Report
from salad.text import slug

_DRAWS = 2  # of each situation for each seed, as there are far fewer than of single series
_CAPTION = (
    "Each detector judges the rows of a generated system. A situation passes if its incident "
    f"raises exactly one alert, by {GRACE_ROWS} rows after its end, and there are at most "
    f"{MOST_FALSE} false alerts. `commands` and `none` hold no incident. A cell gives the share "
    "passed, the share found, the median delay in rows, and the mean number of false alerts."
)


def system_cases(seeds: list[int]) -> list[Case]:
    """Every incident, at every number of channels."""
    draws = (_DRAWS * seed + draw for seed in seeds for draw in range(_DRAWS))
    return [
        Case(system_situation(incident, width, draw), SYSTEM, incident, "clean", draw, False)
        for draw, incident, width in product(draws, INCIDENTS, WIDTHS)
    ]


def describe_systems(
    cases: list[Case], alerts: dict[str, dict[int, Alerts]], report: Report
) -> str:
    """``alerts`` has each detector's, by the number of the case. Gives the finding."""
    numbers = sorted({number for own in alerts.values() for number in own})
    controls: dict[str, dict[int, Alerts]] = {
        f"{name} (control)": {
            n: control_alerts(name, cases[n].situation.series, n) for n in numbers
        }
        for name in CONTROLS
    }
    outcomes = pd.DataFrame(
        {"detector": detector, "case": number, "channels": _width(cases[number])}
        | tables.outcome(cases[number], rows)
        for detector, own in (alerts | controls).items()
        for number, rows in own.items()
    )
    passed = outcomes.groupby("detector", sort=False)["passed"].mean()
    order = passed[list(alerts)].sort_values(ascending=False, kind="stable").index.tolist()
    control = str(passed[list(controls)].idxmax())
    columns = {name: name for name in order} | {control: "best control"}
    pictures = Pictures(cases, {name: (alerts | controls)[name] for name in columns})
    widths = [f"{width} channels" for width in WIDTHS]
    rows = [
        Row("all", "systems", outcomes),
        *rows_by(outcomes, "incident", list(INCIDENTS)),
        *rows_by(outcomes, "channels", widths, "size"),
    ]
    report.heading("Whole systems")
    Matrix(rows, "detector", columns, pictures).add_to(report, "matrix_systems", _CAPTION)
    pictures.add_to(report)
    report.data("system_situations", outcomes.drop(columns="case"))
    report.metrics |= {f"systems_passed_{slug(name)}": passed[name] for name in order}
    shares = ", ".join(f"{name} {passed[name]:.3f}" for name in order[:3])
    return (
        f"The shares passed of {len(numbers)} situations of whole systems: {shares}, and the best "
        f"control {passed[control]:.3f}."
    )


def _width(case: Case) -> str:
    return f"{np.shape(case.situation.series.values)[1]} channels"
