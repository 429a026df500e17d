import shutil
import subprocess
from html.parser import HTMLParser

import pandas as pd
import pytest
from markdown_it import MarkdownIt

import fastcoint as fc
from fastcoint.report import page
from tests.oracles import walks

NAMES = ["<script>alert(1)</script>", "$x_1$ & 5%", "=1+1", r"[a](b)|\input{c}", "*a*--`b`~#^"]
MODEL = fc.vecm(pd.DataFrame(walks(300, 5, 1), columns=NAMES), rank=1, lags=1)


class Parsed(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.texts, self.links = set(), set(), []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.add(data)


def test_markdown_shows_names_as_they_are():
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    shown = Parsed(parser.render(MODEL.to_markdown()))
    assert set(NAMES) <= shown.texts
    assert "table" in shown.tags
    assert not shown.tags & {"script", "a", "em", "code", "s"}


def test_a_page_is_self_contained_and_shows_names_as_they_are():
    shown = Parsed(page.assemble(MODEL._report(), [page.image(MODEL.plot())]))
    assert set(NAMES) <= shown.texts
    assert not shown.tags & {"script", "link"}
    assert [link[:22] for link in shown.links] == ["data:image/png;base64,"]
    assert set(NAMES) <= Parsed(MODEL.to_html()).texts


def test_latex_escapes_names():
    source = MODEL.to_latex()
    assert r"\$x\_1\$ \& 5\%" in source
    assert r"{[}a{]}(b)\textbar{}\textbackslash{}input\{c\}" in source
    assert r"\input" not in source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    head = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "out.tex").write_text(head + MODEL.to_latex() + r"\end{document}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "out.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
