"""The manual points at things that exist."""

import pydoc
import re

import pytest

import salad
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
