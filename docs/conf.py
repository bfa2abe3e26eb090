"""Sphinx's settings. The pages are plain Markdown, so all that Sphinx needs beyond that is added as it reads them."""

import re
import sys
from pathlib import Path
from typing import Any

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx import addnodes

import nwfs_lab

sys.path.append(str(Path(__file__).parent / "tools"))

import reference

project, release = "nwfs_lab", nwfs_lab.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["tools"]
myst_heading_anchors = 3
default_role = "literal"
highlight_language = "none"

add_module_names = False
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_param = False  # which would repeat a text that several parameters share
python_maximum_signature_line_length = 100
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"nwfs_lab {release}"
html_copy_source = html_show_copyright = False
html_static_path = ["tools/manual.css"]
html_css_files = ["manual.css"]

_COLON = "\N{RATIO}"
_ARRAY = re.compile(r"ndarray\[tuple\[Any, \.\.\.\], dtype\[(\w+)\]\]")


def _complete(app: Any, page: str, source: list[str]) -> None:
    source[0] = re.sub(r"<!-- generated: (\w+) -->", lambda found: getattr(reference, found[1])(), source[0])
    if page == "index":
        source[0] += _sidebar(source[0])


def _sidebar(index: str) -> str:
    """A caption for each section of the first page, over the pages that its table lists."""
    trees = []
    for section in index.split("\n## ")[1:]:
        if pages := re.findall(r"^\| \[.*?\]\((.*?)\.md\)", section, re.MULTILINE):
            trees += ["", "```{toctree}", ":hidden:", f":caption: {section.splitlines()[0]}", *pages, "```"]
    return "\n".join(trees)


def _hide_colons(app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """napoleon would take what stands before a colon for a type, at the start of a property's text or a result's."""
    for number, line in enumerate(lines):
        is_result = number > 0 and lines[number - 1].strip() == "Returns:"
        if is_result or (number == 0 and what in ("property", "attribute")):
            lines[number] = line.replace(":", _COLON)


def _restore_colons(app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    lines[:] = [line.replace(_COLON, ":") for line in lines]


def _public_signature(app: Any, what: str, name: str, thing: Any, options: Any, signature: Any, result: Any) -> Any:
    return signature and re.sub(r", _\w+: [^=]*= (None|\(\))", "", signature), result


def _short_arrays(app: Any, domain: str, kind: str, content: Any) -> None:
    """NumPy's alias NDArray would be spelt out, with a shape that says nothing."""
    for signature in content.parent.findall(addnodes.desc_signature):
        for annotation in list(signature.findall(nodes.Element)):
            if isinstance(annotation, addnodes.desc_annotation | addnodes.desc_returns | addnodes.desc_sig_name):
                text = "".join(child.astext() for child in annotation.children)
                if (short := _ARRAY.sub(r"NDArray[\1]", text)) != text:
                    annotation[:] = [nodes.Text(short)]


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", _hide_colons, priority=400)  # napoleon's is 500
    app.connect("autodoc-process-docstring", _restore_colons, priority=600)
    app.connect("autodoc-process-signature", _public_signature)
    app.connect("object-description-transform", _short_arrays)
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _complete)
