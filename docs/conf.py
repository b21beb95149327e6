"""The manual as a web site: `make site`.

Sphinx reads from the top of the repository, so a relative link leads to the same file on the site as in a checkout.
"""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

project = html_title = "longhaul"
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/**.md"]
exclude_patterns = [".*", "build", "runs"]  # not even searched

extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes = False

html_theme = "furo"
html_math_renderer = "mathml"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = html_show_copyright = False

INDEX = Path(__file__).parent / "README.md"


def add_sidebar(_: Sphinx, page: str, source: list[str]) -> None:
    """The sidebar follows the manual's index, a group for each heading, so that the pages are listed only once."""
    if page != root_doc:
        return
    for number, section in enumerate(INDEX.read_text(encoding="utf-8").split("\n## ")):
        pages = [f"docs/{link}" for link in re.findall(r"\]\(([\w./-]+\.md)\)", section)]
        opening = f":caption: {section.splitlines()[0]}\n\n" if number else "\ndocs/README.md\n"
        source[0] += "\n```{toctree}\n:hidden:\n" + opening + "\n".join(pages) + "\n```\n"


def write_mathml(writer: HTML5Translator, formula: nodes.Element) -> None:
    """Browsers draw MathML themselves, so a formula needs no script or font from the network."""
    display = "block" if isinstance(formula, nodes.math_block) else "inline"
    latex = formula.astext().replace("{aligned}", "{align*}")  # latex2mathml lays out only the latter
    writer.body.append(convert(latex, display=display))
    raise nodes.SkipNode


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    visitors: Any = (write_mathml, None)
    app.add_html_math_renderer(html_math_renderer, visitors, visitors)
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_sidebar)
    app.connect("build-finished", add_front_page)
