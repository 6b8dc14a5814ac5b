"""The pages in headless Chromium. `visit` fails a test on any console error or request."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import salad
from salad.data.series import Series
from salad.pages import html
from salad.pages.run import run_view
from salad.run_folder.result import Result
from salad.studies.report import Report
from tests.support import ROOT, seasonal

HOSTILE = "</script><img src=//127.0.0.1:9/x onerror=alert(1)> & %{y}"
CHART = "document.querySelector('.drawn')"


def shown(page):
    """The two ends of the time axis, as Plotly has drawn it."""
    return pd.to_datetime(page.evaluate(f"{CHART}._fullLayout.xaxis.range"), format="ISO8601")


def trace(page, name):
    return page.evaluate(f"name => {CHART}.data.find(trace => trace.name === name).y", name)


def test_a_run_page_zooms_pans_and_shows_a_hostile_column_as_text(cli, tmp_path, visit):
    times, values = pd.date_range("2024-03-01", periods=900, freq="h"), seasonal(900).round(1)
    values[600] = 555.5
    labels = np.isin(np.arange(900), [600, 800]).astype(int)
    table = pd.DataFrame({"time": times, HOSTILE: values, "label": labels})
    table.to_csv(tmp_path / "my.csv", index=False)
    arguments = [
        "dataset=csv",
        "dataset.path=my.csv",
        "detector=seasonal_naive",
        "detector.sigmas=6",
    ]
    assert cli(*arguments, "tracking=none", "output_dir=out").code == 0
    page = visit(tmp_path / "out/report.html")
    page.wait_for_selector(".drawn")
    assert HOSTILE in page.inner_text("body") and not page.locator("img").count()
    assert page.inner_text("pre") == " ".join(["salad", *arguments])
    whole = shown(page)
    assert whole[0] <= times[0] and times[-1] <= whole[1]

    page.click(".alerts tr:has-text('555.5')")
    start, end = shown(page)
    assert start + (end - start) / 2 == times[600] and end - start < pd.Timedelta(days=5)
    box = page.locator(".nsewdrag").first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    hover = page.locator(".hoverlayer:has-text('555.5')").text_content()
    assert "Mar 26, 2024" in hover and "expected" in hover and "score" in hover

    def drag(pixels):
        before = page.evaluate(f"String({CHART}._fullLayout.xaxis.range)")
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + pixels, y, steps=2)
        page.mouse.up()
        page.wait_for_function(f"old => String({CHART}.layout.xaxis.range) != old", arg=before)
        return shown(page)

    page.keyboard.down("Shift")
    panned = drag(-box["width"] / 4)
    page.keyboard.up("Shift")
    assert abs((panned[0] - start) / (end - start) - 0.25) < 0.01
    zoomed = drag(box["width"] / 4)
    assert abs((zoomed[1] - zoomed[0]) / (end - start) - 0.25) < 0.01
    page.click(".events tr:has-text('missed')")
    assert times[600] < shown(page)[0] < times[800] < shown(page)[1]
    page.click("[data-title='Autoscale']")
    assert shown(page).equals(whole)


def test_the_browser_thins_without_hiding_a_spike_or_an_alarm(tmp_path, visit):
    n = 60_000
    values, times = seasonal(n), pd.date_range("2024-10-01", periods=n, freq="min", tz="CET")
    values[[7001, 41_234]], values[20_000:23_000] = [900, -900], np.nan
    scores, alarms = (
        np.where(np.arange(n) == 7001, np.inf, 1.0),
        np.isin(np.arange(n), [7001, 55_555]),
    )
    columns = {"timestamp": times, "value": values, "score": scores, "alarm": alarms, "ready": True}
    view = run_view(Series("s", values, times), pd.DataFrame(columns))
    (tmp_path / "page.html").write_bytes(html.document("s", view, charts=True))
    page = visit(tmp_path / "page.html")
    page.wait_for_selector(".drawn")
    line = np.array(trace(page, "value"))
    assert len(line) < 5000 and (np.nanmin(line), np.nanmax(line)) == (-900, 900)
    assert np.isnan(line).any() and page.locator(".scatterlayer .point").count() == 4
    page.locator(".alerts tbody tr").last.click()  # after the clocks went back
    start, end = shown(page)
    assert start + (end - start) / 2 == times[55_555].tz_localize(None)
    assert set(values[55_530:55_580].astype("f4")) <= set(np.array(trace(page, "value"), "f4"))


def test_a_comparison_names_its_runs_as_text_and_zooms(cli, tmp_path, visit):
    for folder in ("a", "<b>%{y}"):
        run = Result.load(ROOT / "tests/stored/0.1.0/run")
        run.files = {name: (run.folder / name).read_bytes() for name in run.stored}
        run.save(tmp_path / folder)
    assert cli("detector=never", "tracking=none", "figures=false", "output_dir=c").code == 0
    assert cli("compare", "a", "<b>%{y}", "c").code == 0
    page = visit(tmp_path / "compare.html")
    page.wait_for_selector(".drawn")
    assert page.locator(".y2tick").all_text_contents() == ["sdar (a)", "sdar (<b>%{y})", "never"]
    row = page.locator(".lists tbody tr").first
    row.click()
    start, end = shown(page)
    assert (
        start
        < pd.Timestamp(row.locator("td").first.inner_text())
        < end
        < start + pd.Timedelta("4D")
    )


def test_a_report_leads_with_its_conclusion_sorts_and_opens_the_worst_series(tmp_path, visit):
    results = [Result.load(ROOT / "tests/stored/0.1.0/run") for _ in range(3)]
    for result, name, figure in zip(
        results, ["best", HOSTILE, "bad"], [0.9, 0.1, 0.2], strict=True
    ):
        result.id, result.labels["dataset"], result.metrics["vus_pr"] = str(figure), name, figure
    report = Report("Title")
    report.heading("Details")
    report.text("Long words " * 3 + "realTraffic/speed-7578 on 2015-09-11 15:30.")
    table = {"name": list("abcd"), "time": ["2 ms", "", "900 µs", "1.5 s†"], "n": [9, 1200, -3, 80]}
    report.table("t", pd.DataFrame(table), "Caption")
    report.worst_series(results, "vus_pr", most=2)
    report.figure("f", Figure(figsize=(1, 1)), "Lead", lead=True)
    report.conclusion("It works.")
    files = report.render()
    assert files["report.md"].decode().startswith("# Title\n\nIt works.\n\n![f]")
    assert files["report.html"].count(b'id="plotly"') == 1
    (tmp_path / "report.html").write_bytes(files["report.html"])
    page = visit(tmp_path / "report.html")
    assert page.inner_text("body").split()[:5] == ["Title", "It", "works.", "Lead", "Details"]

    def order(heading):
        page.locator("th", has_text=heading).first.click()
        return "".join(page.locator("table").first.locator("td:first-child").all_inner_texts())

    assert [order("time"), order("time")] == ["cadb", "dacb"]
    page.locator("table").first.locator("th").last.click()
    assert page.locator("table").first.locator("td:first-child").all_inner_texts() == list("cadb")
    assert page.locator("td a").all_inner_texts() == [HOSTILE, "bad"]
    page.click("td a >> text=bad")
    page.wait_for_selector("dialog[open] .drawn")
    whole = shown(page)
    page.click("dialog[open] .alerts tbody tr")
    assert whole[0] < shown(page)[0] and shown(page)[1] < whole[1]
    page.click("dialog[open] .close")
    for width in range(260, 560, 30):
        page.set_viewport_size({"width": width, "height": 600})
        heights = page.locator("p .whole").evaluate_all("all => all.map(e => e.offsetHeight)")
        assert len(heights) == 2 and max(heights) < 30


def test_a_page_works_in_the_frame_that_a_notebook_shows(tmp_path, visit):
    values = pd.Series(
        seasonal(900), pd.date_range("2024-03-01", periods=900, freq="h"), name=HOSTILE
    )
    values.iloc[600] = 555.5
    output = salad.page(salad.detect(values, "four_sigma"))._repr_html_()
    (tmp_path / "notebook.html").write_text(f"<!doctype html><meta charset=utf-8>{output}", "utf-8")
    frame = visit(tmp_path / "notebook.html").main_frame.child_frames[0]
    frame.wait_for_selector(".drawn")
    frame.click(".alerts tr:has-text('555.5')")
    start, end = shown(frame)
    assert start + (end - start) / 2 == values.index[600] and HOSTILE in frame.inner_text("h1")
