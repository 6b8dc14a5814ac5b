"""How far our Table 6 agrees with the paper's: cell by cell, and in the order of techniques."""

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from salad.config import Config
from salad.core.state import Floats
from salad.studies import verdicts
from salad.studies.verdicts import FACTOR, LUCK, NO_BETTER, is_near

FEWEST_HITS, _FEWEST_CELLS, _SHUFFLES = 3, 5, 999
TOO_FEW = "no verdict, too few hits"
CELL_RULE = (
    f"The F-scores are small, so one is reproduced if our median is within a factor of {FACTOR} of "
    f"it, either way, and over {FACTOR} times chance F: what the same alarms score when shuffled. "
    f"There is no verdict if the paper's figure rests on fewer than {FEWEST_HITS} hits, nor if "
    "ours does and the paper's on under twice as many."
)
GROUP_RULE = (
    "Near cells alone prove little, since many techniques score alike. The control gives each "
    "technique the F of another with the same scoring rule, in a random order. The paper's order "
    "holds if Spearman's correlation of the two columns passes that of "
    f"{1 - LUCK:.0%} of those orders. Only cells with a verdict count."
)


def cell_verdict(paper: float, paper_hits: float, ours: float, hits: float, chance: float) -> str:
    """Apply :data:`CELL_RULE`. Finding nothing where the paper finds much is a verdict."""
    if paper_hits < FEWEST_HITS or (hits < FEWEST_HITS and paper_hits < 2 * FEWEST_HITS):
        return TOO_FEW
    word = verdicts.within_factor(paper, ours)
    return NO_BETTER if word == "reproduced" and ours <= FACTOR * chance else word


def group_row(cells: pd.DataFrame) -> Config:
    """Apply :data:`GROUP_RULE` to one group's rows of Table 6."""
    judged = cells[cells["paper's F"].notna() & (cells["verdict"] != TOO_FEW)]
    row = {"cells": int(cells["paper's F"].notna().sum()), "with a verdict": len(judged)}
    if len(judged) < _FEWEST_CELLS:
        return row | {"the order": TOO_FEW}
    paper, ours = (judged[column].to_numpy(float) for column in ("paper's F", "our F"))
    rng, rules = np.random.default_rng(0), judged["rule"].to_numpy()
    shuffled = np.tile(ours, (_SHUFFLES, 1))
    for rule in sorted(set(rules)):
        shuffled[:, rules == rule] = rng.permuted(shuffled[:, rules == rule], axis=1)
    own, *others = _correlations(paper, np.vstack([ours, shuffled]))
    luck = (1 + sum(other >= own - 1e-9 for other in others)) / (1 + _SHUFFLES)
    return row | {
        "reproduced": int((judged["verdict"] == "reproduced").sum()),
        "near, control": float(np.mean([sum(map(is_near, paper, each)) for each in shuffled])),
        "correlation": own,
        "correlation, control": float(np.median(others)),
        "luck": luck,
        "the order": verdicts.holds(own > 0, control_passes=luck > LUCK),
    }


def best_row(cells: pd.DataFrame, choice: str) -> Config:
    """Whether the paper's choice has the highest F of all its techniques."""
    surveyed = cells[cells["paper's F"].notna()].set_index("detector")
    if choice not in surveyed.index or len(surveyed) < 2:
        return {}
    own, rest = surveyed.loc[choice], surveyed.drop(index=choice)
    rival = rest["our F"].idxmax()
    f, best = own["our F"], rest["our F"].max()
    word = verdicts.holds(f > best, control_passes=f <= FACTOR * own["chance F"])
    if max(own["hits"], rest.loc[rival, "hits"]) < FEWEST_HITS:
        word = TOO_FEW
    return {
        "paper's choice": choice,
        "our F": f,
        "chance F": own["chance F"],
        "place": f"{1 + (rest['our F'] >= f).sum()} of {len(surveyed)}",
        "best other": f"{rival} {best:.3f}",
        "verdict": word,
    }


def _correlations(paper: Floats, rows: Floats) -> list[float]:
    """Spearman's, of ``paper`` with each row; 0 if either is constant."""
    centre = (len(paper) + 1) / 2
    x, y = rankdata(paper) - centre, rankdata(rows, axis=1) - centre
    scale = np.linalg.norm(x) * np.linalg.norm(y[0])
    return [float(each) for each in y @ x / (scale or 1.0)]
