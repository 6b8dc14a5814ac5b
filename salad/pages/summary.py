"""A run's figures in words, for the console, its page and its description in MLflow."""

import math

from salad.alerts.rules import held_text
from salad.core.checkpoint import ALERT_RULES
from salad.evaluation.accuracy import TITLES, control_key
from salad.read.wording import counted
from salad.run_folder.tables import QUIET_CPU_SHARE
from salad.text import microseconds

#: What a table of runs shows.
MAIN_METRICS = (
    "alert_f1",
    "control_alert_f1",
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
_OTHERS = (
    ("event_f1", "point_f1", "nab_standard"),
    ("range_f1", "affiliation_f1"),
    ("vus_pr", "auc_pr", "auc_roc"),
)


def accuracy_rows(m: dict[str, float]) -> list[tuple[str, str]]:
    """Labelled lines; none for an unlabelled series. Older runs lack some of the controls."""
    if not m.keys() >= _PAPER:
        return []
    known = {key: value for key, value in m.items() if math.isfinite(value)}
    controls = [f"{known[key]:.3f} {name}" for key, name in _CONTROLS.items() if key in known]
    paper = f"(precision {m['paper_precision']:.3f}, recall {m['paper_recall']:.3f})"
    found = f"{m['events_found']} of {m['events']} found"
    rows = [("events", f"{found}; {counted(int(m['false_alarms']), 'false alarm')}")]
    if "alert_f1" in known:
        false = counted(int(m["false_alerts"]), "false alert")
        rows.append(("alert F", f"{beside_control('alert_f1', known)}, with {false}"))
    rows += [
        ("paper F", f"{m['paper_f1']:.3f} {paper}"),
        ("controls", f"as many alarms score {', '.join(controls)}"),
    ]
    others = (
        [f"{TITLES[k]} {beside_control(k, known)}" for k in ks if k in known] for ks in _OTHERS
    )
    rows += [("others", ", ".join(line)) for line in others if line]
    if "hit_rate" in known:
        blind = f"z-scores {m['hit_rate_z_scores']:.3f}, a random order {m['hit_rate_chance']:.3f}"
        rows.append(("hit rate", f"{m['hit_rate']:.3f} of the faulty channels ({blind})"))
    if "scored_points" in known:
        rows.append(
            ("scored", f"the last {m['scored_points']:,} rows; the others are only streamed")
        )
    return rows


def beside_control(metric: str, m: dict[str, float]) -> str:
    """
    >>> beside_control("alert_f1", {"alert_f1": 0.5, "control_alert_f1": 0.01})
    '0.500 (control 0.010)'
    """
    digits, control = 1 if metric.startswith("nab_") else 3, m.get(control_key(metric))
    return f"{m[metric]:.{digits}f}" + (
        "" if control is None else f" (control {control:.{digits}f})"
    )


def held_rows(*runs: dict[str, float]) -> list[tuple[str, str]]:
    """How many alarms each of the operator's rules held back, if any was set."""
    ruled = [metrics for metrics in runs if "held_by_mute" in metrics]
    counts = {rule: int(sum(m[f"held_by_{rule}"] for m in ruled)) for rule in ALERT_RULES}
    return [("held back", held_text(counts))] if ruled else []


def speed_text(m: dict[str, float]) -> str:
    """Empty for a study's cell that was not timed."""
    if not m.keys() >= {"stream_seconds", "latency_mean_us"}:
        return ""
    names = {"latency_mean_us": "mean", "latency_p99_us": "p99"}
    times = [f"{n} {microseconds(m[k])}" for k, n in names.items() if m.get(k, math.nan) >= 0]
    busy = " (inflated: the machine was busy)" if m.get("cpu_share", 1) < QUIET_CPU_SHARE else ""
    text = f"{m['stream_seconds']:.2f} s in all; per point {', '.join(times)}{busy}"
    if "training_seconds" in m:
        size = f"{m['epochs']:,.0f} epochs of a network with {m['parameters']:,.0f} parameters"
        text += f". Apart from that, {m['training_seconds']:.2f} s for {size}"
    return text
