"""The study's tables, from the rows that its jobs wrote."""

import pandas as pd

from salad.evaluation import nab
from salad.studies import verdicts
from salad.studies.field.nab_scores import chosen_elsewhere
from salad.studies.plus import pooling as p
from salad.studies.plus.figures import standing_figure, threshold_figure
from salad.studies.plus.folds import GROUPS_OUT, SOURCES_OUT, TUNED
from salad.studies.report import Report

CONTROL, UNTREATED, BLIND = "four_sigma", "four_sigma, untreated", "blind control"
#: The targets for the figure with sources left out, and for the tuned one.
_TARGETS = {p.TSB_AD: 0.56, p.UCR: 0.65, p.OPERATIONS: 0.55, p.SITUATIONS: 0.9}
_TUNED_TARGETS = {p.NAB: 70, p.NYC: 0.9, p.MRT: 0.95}
_DRAWN = [p.TSB_AD, p.UCR, p.MICROSOFT, p.AIOPS, p.OPERATIONS, p.SITUATIONS]
_SHOWN = [*_DRAWN, p.NAB, p.NAB_CALM, p.NYC, p.NYC_NO_RULE, p.MRT]
_ABLATED = [p.TSB_AD, p.UCR, p.MICROSOFT, p.AIOPS, p.SITUATIONS, p.NAB]
_FORMER_NAMES = {p.NAB: "NAB", p.NYC: "NYC paper F", p.MRT: "MRT paper F"}


def add_standing(report: Report, rows: pd.DataFrame, others: list[str]) -> None:
    """``rows`` are at the default threshold, and ``others`` name the further recipes."""
    variants = dict(tuple(rows.groupby("variant", sort=False)))
    seeds = {name: p.figures(own) for name, own in variants.items()}
    table = pd.DataFrame({name: each.mean() for name, each in seeds.items()})
    order = [name for name in (*_SHOWN, *p.EVENT_F, p.FURTHER[0]) if name in table.index]
    table = table.reindex(order, columns=[SOURCES_OUT, GROUPS_OUT, TUNED, *others])
    table.loc[table.index.isin([p.NYC, p.NYC_NO_RULE, p.MRT]), GROUPS_OUT] = None
    left_out = seeds.get(SOURCES_OUT, pd.DataFrame()).drop(columns=p.NYC, errors="ignore")
    table.loc[table.index == p.NYC, SOURCES_OUT] = None  # the holiday rule was set on it
    over_seeds = {name: p.span(name, each.min(), each.max()) for name, each in left_out.items()}
    over_series = p.intervals(variants[SOURCES_OUT]) if SOURCES_OUT in variants else {}
    table.insert(1, "its seeds", pd.Series(over_seeds, dtype=object))
    table.insert(2, "its interval", pd.Series(over_series, dtype=object))
    table[BLIND] = pd.Series(p.blind_controls(variants[TUNED]), dtype=float)
    table["target"] = pd.Series(_TARGETS | _TUNED_TARGETS)
    table["verdict"] = [verdict(name, row) for name, row in table.iterrows()]
    report.heading("Standing")
    caption = (
        "Left out: each series is scored by weights that were fitted without its whole source, or "
        f"without its group of overlapping series. Each is the mean of {len(left_out)} fits with "
        "other seeds; the range of those and a 95% interval over series stand beside it. Tuned: "
        "scored by the bundled weights, whose fit saw the series. A verdict is on sources left out "
        f"unless it says tuned. It needs a lead over `{CONTROL}`, both with the episodes that "
        "SALAD+ has and without, and on the papers' series over as many alarms placed "
        "blindly. NYC has no left-out figure, as the holiday rule was set on it. Calm left "
        "out: both detectors choose `alerts.calm` on NAB's other categories. TSB-AD-U "
        "counts its Eva files."
    )
    whole = table.reset_index(names="measure")
    report.table("targets", whole[whole["measure"].isin(_SHOWN)], caption, headline=True)
    report.data("targets", whole.assign(**{"SALAD+ (ours)": whole[TUNED]}))
    if len(drawn := table[table.index.isin(_DRAWN)]):
        figure = standing_figure(drawn, CONTROL)
        report.figure("standing", figure, "The figures of the first table.", lead=True)
    each = (
        f"{name}: {row[SOURCES_OUT]:.3g}, against {row[CONTROL]:.3g}"
        for name, row in table[table.index.isin([*_TARGETS, p.NAB_CALM])].iterrows()
    )
    report.conclusion(
        "To estimate how SALAD+ does on new data, each series is scored with weights that were "
        "fitted without its whole source. These are its figures, against those of the simple rule "
        f"`{CONTROL}`.\n\n{'. '.join(each)}."
    )
    if p.NAB in table.index:
        tuned, unseen = table.loc[p.NAB, [TUNED, SOURCES_OUT]]
        report.metrics |= {"nab_standard": tuned, "nab_standard_held_out": unseen}


def verdict(measure: str, row: pd.Series) -> str | None:
    """
    >>> verdict(p.MRT, pd.Series({TUNED: 0.997, CONTROL: 0.0, BLIND: 0.993, "target": 0.95}))
    'no better than its control, tuned'
    """
    tuned = measure in _TUNED_TARGETS
    if not tuned and measure not in (*_DRAWN, p.NAB_CALM):
        return None
    ours = row[TUNED if tuned else SOURCES_OUT]
    margin = verdicts.MARGIN * (100 if measure in (p.NAB, p.NAB_CALM) else 1)
    lead = ours - row.reindex([CONTROL, UNTREATED, BLIND]).max()
    reached = ours == ours and not ours < row["target"]
    word = "missed" if not reached else "met" if lead >= margin else verdicts.NO_BETTER
    return f"{word}, tuned" if tuned else word


def add_sources(report: Report, rows: pd.DataFrame) -> None:
    """TSB-AD-U by source; and NAB by category, each at the threshold that suits the others."""
    main = rows["variant"].isin([SOURCES_OUT, GROUPS_OUT, TUNED, CONTROL])
    ranked, tables = rows[main & (rows["set"] == "tsb_ad")], []
    if len(ranked):
        tables.append(ranked.pivot_table("vus_pr", "source", "variant").reset_index())
        report.table("held_out", tables[0], "TSB-AD-U's VUS-PR, by source.")
    if len(own := rows[(rows["variant"] == TUNED) & (rows["set"] == "nab")]):
        gains = own.pivot_table("gain", "group", "threshold", "sum")
        chosen = chosen_elsewhere(gains.to_numpy(), list(gains.index))
        table = pd.DataFrame(
            {"category": gains.index, "gain": gains.to_numpy()[range(len(gains)), chosen]}
        )
        table["setting"] = [f"threshold {gains.columns[place]:g}" for place in chosen]
        table["windows"] = own[own["threshold"] == 1].groupby("group")["windows"].sum().to_numpy()
        table["NAB score"] = list(map(nab.scaled, table["gain"], table["windows"]))
        tables.append(table)
    if tables:
        report.data("held_out", pd.concat(tables))


def add_ablation(report: Report, rows: pd.DataFrame, ablations: list[str]) -> None:
    names = {SOURCES_OUT: "all parts"} | {name: name for name in ablations}
    seeds = {
        names[v]: p.figures(own) for v, own in rows.groupby("variant", sort=False) if v in names
    }
    if len(seeds) < 2:
        return
    means = pd.DataFrame({name: each.mean() for name, each in seeds.items()}).T
    shown = [measure for measure in _ABLATED if measure in means]
    spreads = pd.DataFrame(
        {"variant": name}
        | {m: f"{each[m].mean():.3g} ({p.span(m, each[m].min(), each[m].max())})" for m in shown}
        for name, each in seeds.items()
    )
    caption = (
        "The networks are fitted again without one part, with sources left out. Each cell is the "
        "mean over the seeds, and their range. A part earns its place only where the ranges do not "
        "overlap. The baseline, the choice of candidates and the rules stay as they are."
    )
    report.heading("Ablation")
    report.table("ablation_seeds", spreads, caption)
    former = {old: means[new] for new, old in _FORMER_NAMES.items() if new in means}
    report.data("ablation", means.assign(**former).reset_index(names="variant"))


def add_sensitivity(report: Report, rows: pd.DataFrame) -> None:
    rows = rows[rows["variant"].isin([SOURCES_OUT, TUNED]) & ~rows["set"].isin(["tsb_ad", "ucr"])]
    table = pd.DataFrame(
        {"variant": variant, "threshold": threshold, **p.figures(own).mean()}
        for (variant, threshold), own in rows.groupby(["variant", "threshold"])
    )
    shown = ["variant", "threshold", p.MICROSOFT, p.AIOPS, p.SITUATIONS, p.NAB, p.CLEAN]
    report.heading("What the threshold trades")
    caption = "A lower threshold finds more events, and raises more false alerts. The default is 1."
    report.figure("threshold", threshold_figure(table.filter(shown)), caption)
    table = table.filter([*shown, *p.EVENT_F[:2]])
    report.table("threshold", table, "The figures of that plot.", hide=p.EVENT_F)
