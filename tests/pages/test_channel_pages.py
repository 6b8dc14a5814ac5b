"""The page of a run on channels, and the overview of a file's series, in headless Chromium."""

import numpy as np
import pandas as pd

import salad
from salad.data.series import Series
from salad.pages import html
from salad.pages.channels import MOST_LANES
from salad.pages.run import run_view
from salad.replay import point_table, run_batch
from tests.pages.test_browser import CHART, HOSTILE
from tests.support import seasonal


def curves(page):
    """The title of each channel's panel, with the highest value that it draws."""
    titles = page.locator(".annotation-text").all_text_contents()[1:]
    drawn = page.evaluate(f"{CHART}.data.filter(t => t.name === 'values').map(t => t.y)")
    return dict(zip(titles, (np.nanmax(np.array(y, float)) for y in drawn), strict=True))


def test_a_click_on_an_alert_or_a_lane_shows_those_channels(tmp_path, visit):
    names = [HOSTILE, *(f"sensor {number}" for number in range(1, 50))]
    values = np.column_stack([seasonal(3000, seed=seed) for seed in range(50)])
    values[1000, 0], values[2000, [7, 44]] = 900, (500, 600)
    series = Series("wide", values, pd.date_range("2024", periods=3000, freq="h"), channels=names)
    detector = salad.load_detector("seasonal_naive", channels=names, period=24, sigmas=20)
    view = run_view(series, point_table(series, run_batch(detector, series)), size=200_000)
    assert "The page holds" in view  # thinning must keep the spikes, in the heat map too
    (tmp_path / "page.html").write_bytes(html.document("wide", view, charts=True))
    page = visit(tmp_path / "page.html")
    page.wait_for_selector(".drawn")
    lanes = page.evaluate(f"{CHART}.layout.yaxis.ticktext")
    levels = np.array(page.evaluate(f"{CHART}.data[0].z"), float)
    assert len(lanes) == MOST_LANES + 1 and lanes[-1] == "10 others"
    hot = [lane for lane, own in zip(lanes, levels, strict=True) if np.nanmax(own) > 100]
    assert hot[1:] == ["sensor 7", "sensor 44"] and curves(page)[HOSTILE] == 900

    page.click(".alerts tr:has-text('sensor 44')")
    assert curves(page) == {"sensor 44": 600, "sensor 7": 500}
    page.evaluate("scrollTo(0, 0)")
    box = page.locator(".nsewdrag").first.bounding_box()
    page.mouse.click(box["x"] + 50, box["y"] + box["height"] / len(lanes) / 2)
    assert list(curves(page)) == [HOSTILE, "sensor 44", "sensor 7"]


def test_the_overview_ranks_the_series_and_links_to_their_pages(cli, tmp_path, visit):
    times = pd.date_range("2024-01-01", periods=300, freq="h", name="time")
    frame = pd.DataFrame(
        {name: seasonal(300, seed=n) for n, name in enumerate(["a", HOSTILE])}, times
    )
    frame.iloc[290] += [100, 900]
    frame.assign(young=frame["a"][:5]).to_csv(tmp_path / "my.csv")
    run = ("dataset=csv", "dataset.path=my.csv", "dataset.value_column=all", "output_dir=out")
    done = cli(*run, "detector=seasonal_naive", "tracking=none", "launcher.workers=1")
    assert done.code == 0 and "overview.html" in done.out
    page = visit(tmp_path / "out/overview.html")
    links = page.locator("table").first.locator("a")
    assert links.all_text_contents() == [HOSTILE, "a"] and not page.locator("img").count()
    target = tmp_path / "out" / links.last.get_attribute("href")
    assert "seasonal_naive on a<" in target.read_text()
    assert "too short" in page.inner_text("tr:has-text('young')")
    assert str(times[290]) in page.locator("table").nth(1).inner_text()
