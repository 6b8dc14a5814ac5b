"""Every rule gets a case that must pass, one that is false, and one that a control passes too."""

import math

import numpy as np
import pandas as pd
import pytest

from salad import recipe
from salad.config import read_option
from salad.data.series import Series
from salad.papers.alarms import Run
from salad.papers.repad import claims as repad_claims
from salad.papers.salad import claims as salad_claims
from salad.papers.salad import held_out
from salad.papers.survey import adaptation, agreement, behaviours, heartbeat
from salad.run_folder.result import OK, Result
from salad.studies import verdicts
from salad.studies.cells import Cells
from salad.studies.verdicts import NO_BETTER

FAILS = "does not hold"
N = 5000


def runs(rows, events, seeds=5, **facts):
    """Seeds that all alarm on ``rows``, of a series with a row every five minutes."""
    times = pd.date_range("2020-01-01", periods=N, freq="5min")
    series = Series("s", np.zeros(N), times, events, period=100, **facts)
    points = pd.DataFrame({"alarm": np.isin(np.arange(N), rows), "ready": True})
    return [Run.of(series, points)] * seeds


@pytest.mark.parametrize(
    ("paper", "ours", "control", "word"),
    [
        (0.9, [0.88], 0.5, "reproduced"),
        (0.9, [0.88], 0.86, NO_BETTER),
        (0.3, [0.5], 0.7, NO_BETTER),
        (0.0, [0.0], 0.0, NO_BETTER),
        (0.3, [0.9], 0.1, "higher than the paper's"),
        (0.9, [0.6], 0.1, "not reproduced"),
        (0.9, [0.6], 0.7, f"not reproduced, {NO_BETTER}"),
    ],
)
def test_a_figure_must_be_near_the_papers_and_clear_of_its_control(paper, ours, control, word):
    assert verdicts.verdict(paper, ours, control) == word


def test_a_factor_counts_both_ways_and_zeros_prove_nothing():
    assert verdicts.within_factor(0.003, 0.209) == "higher than the paper's"
    assert verdicts.within_factor(283_000, 12) == "lower than the paper's"
    assert verdicts.within_factor(0.0, 0.0).startswith("no verdict")


@pytest.mark.parametrize("rival_seeds", [1, 5, 10])
def test_equal_methods_rarely_beat_each_other(rival_seeds):
    draws = np.random.default_rng(0).standard_normal((2, 1000, 10))
    rivals = draws[1, :, :rival_seeds] * (rival_seeds > 1)  # one seed: a method without any
    assert np.mean(list(map(verdicts.beats, draws[0, :, :5], rivals))) < verdicts.LUCK


def test_above_chance_and_highest_need_a_margin_over_the_control():
    assert salad_claims.above_controls([0.9] * 5, [0.7] * 5).verdict == "holds"
    assert salad_claims.above_controls([0.9] * 5, [0.88] * 5).verdict == FAILS
    for rival, control, word in ((0.7, 0.7, "holds"), (0.87, 0.7, FAILS), (0.7, 0.86, NO_BETTER)):
        assert salad_claims.highest([0.87], {"rival": [rival]}, ("clock", control)).verdict == word


def test_events_that_a_clock_finds_too_do_not_count():
    events = [[start, start + 40] for start in (730, 1910, 2450, 4080)]
    for rows, word in (
        ([740, 1920, 2460, 4090], "holds"),
        ([740], FAILS),
        (np.arange(0, N, 40), NO_BETTER),
    ):
        assert salad_claims.finds_events(runs(rows, events), 4).verdict == word


def test_silence_is_not_free_of_false_alarms():
    assert salad_claims.no_false_alarm([0], [1]).verdict == "holds"
    assert salad_claims.no_false_alarm([0], [0]).verdict == FAILS
    assert salad_claims.no_false_alarm([2], [1]).verdict == FAILS


def test_first_is_strict_and_a_miss_is_last():
    def word(own):
        return salad_claims.is_first(own, {"rival": runs([1020], event, 1)}).verdict

    event = [[1000, 1200]]
    assert word(runs([1001], event)) == "holds"
    assert word(runs([1020], event)) == FAILS
    assert word(runs([1001], event, 3) + runs([], event, 2)) == FAILS
    assert word(runs(np.arange(0, N, 10), event)) == NO_BETTER


def test_equal_times_are_not_slower():
    assert salad_claims.slower([170, 180], {"repad": [14, 15]}).verdict == "holds"
    assert salad_claims.slower([14, 15], {"repad": [14, 15]}).verdict == FAILS


def test_an_echo_is_an_alarm_while_the_error_average_falls():
    points = pd.DataFrame({"aare": [1, 5, 5, 1, 0.5], "alarm": [0, 1, 0, 1, 0], "ready": 1})
    run = Run.of(Series("s", np.zeros(5)), points.astype({"alarm": bool, "ready": bool}))
    assert np.flatnonzero(run.echoes).tolist() == [3]


def test_repad_must_detect_and_lead_beyond_chance():
    def of(rows):
        return runs(rows, [[2500, 2500]], windows=[[2300, 2700]])

    busy = np.arange(30, N, 130)
    assert repad_claims.detection(of([2501]), 0, True)["verdict"] == "holds"
    assert repad_claims.detection(of([100]), 0, True)["verdict"] == FAILS
    assert repad_claims.detection(of(busy + 60), 0, True)["verdict"] == NO_BETTER
    assert repad_claims.detection(of([100]), 0, False)["verdict"] == "holds"
    assert repad_claims.detection(of([2310]), 0, False)["verdict"] == FAILS
    early = repad_claims.lead(of([2320]), 0, 1000)
    assert (early["our lead (min)"], early["verdict"]) == ("900", "reproduced")
    assert repad_claims.lead(of([2490]), 0, 1000)["verdict"] == "not reproduced"
    assert repad_claims.lead(of(busy), 0, 700)["verdict"] == NO_BETTER


@pytest.mark.parametrize(
    ("f", "alert_f", "word"),
    [(0.9, 0.5, "holds"), (0.9, 0.2, FAILS), (0.6, 0.5, NO_BETTER), (0.9, 0.3, NO_BETTER)],
)
def test_held_out_wins_count_only_above_the_controls(f, alert_f, word):
    def cell(dataset, detector, f, alert_f):
        metrics = {"events": 1, "paper_f1": f, "control_f1": 0.6, "event_f1": 1 - alert_f}
        metrics |= {"alert_f1": alert_f, "control_alert_f1": 0.3}
        labels = {"dataset": str(dataset), "detector": detector}
        return Result("", "", OK, "", 0, 0, labels, {}, {}, metrics)

    figures = (("ours", f, alert_f), ("rival", 0.5, 0.2))
    table = held_out.table(Cells([cell(n, *each) for n in range(8) for each in figures]), "ours")
    assert table["ours beats it"].tolist() == ["", word]
    assert table["above its controls"].tolist() == ["holds" if f > 0.6 else FAILS, FAILS]


@pytest.mark.parametrize(
    ("paper", "paper_hits", "ours", "hits", "chance", "word"),
    [
        (0.1, 11, 0.12, 11, 0.003, "reproduced"),
        (0.1, 11, 0.12, 11, 0.1, NO_BETTER),
        (0.003, 11, 0.209, 9, 0, "higher than the paper's"),
        (0.261, 20, 0, 0, 0, "lower than the paper's"),
        (0.002, 1, 0.002, 1, 0, agreement.TOO_FEW),
        (0.176, 3, 0.125, 1, 0, agreement.TOO_FEW),
        (0, 0, 0, 0, 0, agreement.TOO_FEW),
    ],
)
def test_a_cell_of_table_6(paper, paper_hits, ours, hits, chance, word):
    assert agreement.cell_verdict(paper, paper_hits, ours, hits, chance) == word


def test_the_gap_between_two_scoring_rules_is_not_an_agreement_in_order():
    paper = np.r_[1:9, 21:29] / 100
    table = pd.DataFrame({"paper's F": paper, "rule": np.repeat(["point", "pattern"], 8)})
    table = table.assign(verdict="reproduced", hits=9, detector=[*"abcdefghijklmnop"])

    def with_ours(ours, chance=0.0):
        return table.assign(**{"our F": ours, "chance F": chance})

    reversed_within = with_ours(np.r_[paper[7::-1], paper[:7:-1]])
    assert agreement.group_row(with_ours(paper))["the order"] == "holds"
    assert agreement.group_row(with_ours(paper[::-1]))["the order"] == FAILS
    row = agreement.group_row(reversed_within)
    assert row["the order"] == NO_BETTER
    expected = reversed_within["our F"].corr(table["paper's F"], "spearman")
    assert row["correlation"] == pytest.approx(expected) and expected > 0.5
    assert agreement.best_row(with_ours(paper), "p")["verdict"] == "holds"
    assert agreement.best_row(with_ours(paper.clip(max=0.27)), "p")["verdict"] == FAILS
    assert agreement.best_row(with_ours(paper, 0.25), "p")["verdict"] == NO_BETTER


@pytest.mark.parametrize("kind", ["level_shift", "seasonal_drift"])
def test_detectors_that_know_nothing_do_not_adapt_better(kind, tmp_path):
    def trials(name):
        dataset = read_option("dataset", "change", {"kind": kind})
        adaptation.adapt(tmp_path, dataset, recipe.compose(name, period=48), 3)
        return pd.read_csv(tmp_path / adaptation.TRIALS)

    noisy = pd.DataFrame({"after": [100] * 3})
    words = [behaviours.adapts_better(trials(n), noisy) for n in ("never", "random", "sdar")]
    assert [each["seeds with fewer"] for each in words] == ["100%"] * 3
    assert [each["verdict"] for each in words] == [FAILS, FAILS, "holds"]


def test_a_peak_that_stays_when_the_odd_beat_is_cut_does_not_find_it():
    def peak_at(row):
        marked = np.arange(100) == row
        return pd.DataFrame({"score": np.r_[math.nan, marked[1:]], "alarm": marked})

    for odd, plain, word in ((65, 90, "holds"), (90, 90, FAILS), (65, 65, NO_BETTER)):
        found = heartbeat.finds(peak_at(odd), peak_at(plain), slice(60, 70))
        assert found["it finds the beat"] == word
    at_the_seam = heartbeat.finds(peak_at(65), peak_at(61), slice(60, 70), seam=3)
    assert at_the_seam["it finds the beat"] == "holds"
