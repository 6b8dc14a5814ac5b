"""Sphinx's settings for ``make docs``. The sources are the README, docs/ and results/."""

import sys
from pathlib import Path

import salad

sys.path.insert(0, str(Path(__file__).parent))

project, release = "SALAD", salad.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "generated"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "results/*.md", "results/*/README.md"]
exclude_patterns = [".*", "build", "outputs", "multirun", "mlruns"]

myst_heading_anchors = 4
highlight_language = "text"
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"SALAD {release}"
html_show_copyright = html_show_sphinx = html_copy_source = False
html_static_path, html_css_files = ["manual.css"], ["manual.css"]
