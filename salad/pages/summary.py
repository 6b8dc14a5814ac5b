"""A run's figures in words, for the console, its page and its description in MLflow."""

import math

from salad.folder.tables import QUIET_CPU_SHARE
from salad.text import microseconds

#: What a table of runs shows.
MAIN_METRICS = (
    "paper_f1",
    "chance_f1",
    "blind_f1",
    "event_f1",
    "vus_pr",
    "latency_mean_us",
    "alarms",
)
_CONTROLS = {
    "chance_f1": "at random",
    "blind_f1": "evenly spaced",
    "shifted_f1": "shifted by seasons",
}
_PAPER = {"paper_f1", "paper_precision", "paper_recall", "events", "events_found", "false_alarms"}
_STRICTER = {"event_f1": "event F", "point_f1": "point F", "vus_pr": "VUS-PR"}


def accuracy_rows(m: dict[str, float]) -> list[tuple[str, str]]:
    """Labelled lines; none for an unlabelled series. Older runs lack some of the controls."""
    if not m.keys() >= _PAPER:
        return []
    known = {key: value for key, value in m.items() if math.isfinite(value)}
    controls = [f"{known[key]:.3f} {name}" for key, name in _CONTROLS.items() if key in known]
    stricter = [f"{name} {known[key]:.3f}" for key, name in _STRICTER.items() if key in known]
    if "nab_standard" in known:
        stricter.append(f"NAB {m['nab_standard']:.1f}")
    paper = f"(precision {m['paper_precision']:.3f}, recall {m['paper_recall']:.3f})"
    return [
        (
            "events",
            f"{m['events_found']} of {m['events']} found; {m['false_alarms']:,} false alarms",
        ),
        ("paper F", f"{m['paper_f1']:.3f} {paper}"),
        ("controls", f"as many alarms score {', '.join(controls)}"),
        ("stricter", ", ".join(stricter)),
    ]


def speed_text(m: dict[str, float]) -> str:
    """Empty for a study's cell that was not timed."""
    if not m.keys() >= {"stream_seconds", "latency_mean_us"}:
        return ""
    names = {"latency_mean_us": "mean", "latency_p99_us": "p99"}
    times = [f"{n} {microseconds(m[k])}" for k, n in names.items() if m.get(k, math.nan) >= 0]
    busy = " (inflated: the machine was busy)" if m.get("cpu_share", 1) < QUIET_CPU_SHARE else ""
    return f"{m['stream_seconds']:.2f} s in all; per point {', '.join(times)}{busy}"
