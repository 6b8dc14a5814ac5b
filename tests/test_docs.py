"""The manual points at things that exist, its examples run, and its site builds."""

import pydoc
import re
import shutil
import subprocess
import sys

import pytest

import salad
from salad import paths
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_api_page_lists_what_import_salad_offers_and_only_what_exists():
    names = re.findall(r"`((?:salad|baselines)\.[\w.]+)`", (ROOT / "docs/api.md").read_text())
    assert {f"salad.{name}" for name in salad.__all__} <= set(names)
    assert [name for name in names if pydoc.locate(name) is None] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_source_files_exist(page):
    text = page.read_text()
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    sources = re.findall(r"`((?:salad|baselines|tests)/[\w/.]+)`", text)
    assert [source for source in sources if not (ROOT / source).exists()] == []


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda page: page.stem)
def test_the_readme_lists_the_page(page):
    assert f"(docs/{page.name})" in PAGES[0].read_text().partition("## The manual")[2]


def run_examples(page):
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL):
        exec(code, names)
    return names


def test_the_examples_in_python_run_in_order(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    figures = run_examples("python.md")["figures"]
    assert figures["alert_f1"] > 0.8 > 0.2 > figures["control_alert_f1"]
    assert "gesd(period=48, stl=True, " in capsys.readouterr().out
    assert {"orders.png", "orders.html", "state.ckpt"} <= {file.name for file in tmp_path.iterdir()}


def test_the_example_of_salad_plus_alerts_where_it_says():
    assert run_examples("salad-plus.md")["verdicts"].alarm.nonzero()[0].tolist() == [500, 800]


def test_the_worked_example_of_alert_f():
    labels = [row in (10, 50) for row in range(200)]
    alarm = [row == 10 or 100 <= row < 125 for row in range(200)]
    figures = salad.evaluate(labels, alarm=alarm)
    assert (figures["alert_precision"], figures["alert_recall"]) == (1 / 4, 1 / 2)


def test_the_site_builds_but_for_a_broken_link(tmp_path):
    """One build shows both: the planted faults are its only complaints."""
    pytest.importorskip("sphinx")
    for part in ("docs", "results"):
        shutil.copytree(ROOT / part, tmp_path / part)
    shutil.copy(ROOT / "LICENSE", tmp_path)
    broken = "\n[a](docs/gone.md) [b](docs/runs.md#no-such-heading) ![c](docs/lost.png)\n"
    (tmp_path / "README.md").write_text(PAGES[0].read_text() + broken)
    command = [
        sys.executable,
        "-m",
        "sphinx",
        "-qW",
        "--keep-going",
        "-c",
        "docs/site",
        ".",
        "site",
    ]
    done = subprocess.run(
        [*command, "-Dgallery_pictures=0"], cwd=tmp_path, capture_output=True, text=True
    )
    faults = re.findall(r"(?:WARNING|ERROR|CRITICAL): .*", done.stderr)
    assert done.returncode and len(faults) == 3, done.stderr
    assert all(word in "".join(faults) for word in ("gone", "no-such-heading", "lost.png"))
    site = tmp_path / "site"
    assert "check_detector" in (site / "searchindex.js").read_text()
    assert "names the first rule that is broken" in (site / "docs/api.html").read_text()
    gallery = (site / "docs/detectors.html").read_text()
    assert all(f"<h3>{name}<" in gallery for name in paths.yaml_files("conf/detector"))
    menu = re.findall(r'caption-text">(.*?)<', (site / "index.html").read_text())
    assert menu == ["Tutorial", "How-to", "Explanation", "Reference", "Reports"]
