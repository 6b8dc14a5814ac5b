"""What the site adds to the Markdown pages: its menu, the API reference and the gallery."""

import inspect
import pydoc
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import salad
from salad import paths, recipe
from salad.config import summary
from salad.pages.figures import style
from salad.pages.figures.run import draw_alarms
from salad.replay import point_table, run_recipe_untimed

_PICTURES = "build/gallery"
_INCHES = 8, 1.9
_TRAIN_ROWS = 600  # by default, a network would still be training at the demo's first anomaly


def menu(readme: str) -> str:
    """A section for each group of the README's list of pages, and one for the reports."""
    groups = re.findall(r"^### (.+)\n\n((?:\|.*\n)+)", readme, re.MULTILINE)
    pages = {name: re.findall(r"\]\(([\w/-]+)\.md\)", table) for name, table in groups}
    pages["Reports"] = ["results/*/README"]
    return "".join(
        _directive("toctree", ":hidden:", ":glob:", f":caption: {name}", "", *listed)
        for name, listed in pages.items()
    )


def reference(page: str) -> str:
    """The docstring of each name that the page's tables list."""
    cells = re.findall(r"^\| (`.*?) \|", page, re.MULTILINE)
    text = "\n## From the docstrings\n"
    for name in re.findall(r"`([\w.]+)`", "".join(cells)):
        thing = pydoc.locate(name)
        if inspect.isclass(thing) or inspect.ismodule(thing):
            kind = "class" if inspect.isclass(thing) else "module"
            text += _directive("eval-rst", f".. auto{kind}:: {name}", "   :members:")
        elif inspect.isfunction(thing):
            text += _directive("eval-rst", f".. autofunction:: {name}")
    return text


def gallery(root: Path, pictures: bool) -> str:
    """Each detector's summary, picture and settings, and its class's docstring."""
    text = ""
    for name, file in paths.yaml_files("conf/detector").items():
        config, settings = (
            recipe.compose(name)["detector"],
            file.read_text("utf-8").split("\n", 1)[1],
        )
        text += f"\n### {name}\n\n{summary(file)}.\n"
        if pictures:
            _draw(name, root / _PICTURES / f"{name}.png")
            text += f"\n![{name} on the demo series](../{_PICTURES}/{name}.png)\n"
        text += f"\n```yaml\n{settings}```\n"
        target = config.get("network", config)["_target_"]
        text += _directive("eval-rst", f".. autoclass:: {target}", "   :no-index:")
    return text


def _draw(name: str, file: Path) -> None:
    demo = salad.load_dataset("demo")
    keys = recipe.compose(name)["detector"]
    suited = {"period": demo.period, "train_rows": _TRAIN_ROWS}
    overrides = {key: value for key, value in suited.items() if key in keys}
    plan = recipe.compose(name, overrides, period=demo.period, b=demo.b)
    figure, (axes,) = style.new_figure(size=_INCHES)
    draw_alarms(axes, demo, point_table(demo, run_recipe_untimed(plan, demo)))
    style.legend_above(axes)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(style.png(figure))


def _directive(name: str, *lines: str) -> str:
    return "\n".join([f"\n```{{{name}}}", *lines, "```\n"])


def _extend(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "README":
        source[0] += menu(source[0])
    elif page == "docs/api":
        source[0] += reference(source[0])
    elif page == "docs/detectors":
        source[0] += gallery(Path(app.srcdir), app.config.gallery_pictures)


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.name == "html":
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.add_config_value("gallery_pictures", True, "env")
    app.connect("source-read", _extend)
    app.connect("build-finished", _add_index)
