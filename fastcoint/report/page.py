"""A report and its figures as one HTML page that needs no other file and runs no script."""

import base64
import io
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

from fastcoint._errors import require
from fastcoint._version import __version__
from fastcoint.report import html
from fastcoint.report.document import Report
from fastcoint.report.html import escape

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def image(figure: Any) -> str:
    """A matplotlib figure as HTML. The figure is closed."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=144)
    require("matplotlib.pyplot", "plot").close(figure)
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    description = escape(figure.get_suptitle() or "Figure")
    return f'<figure><img alt="{description}" src="{source}"></figure>'


def assemble(report: Report, pictures: Iterable[str]) -> str:
    """The page, from figures that `image` has drawn."""
    style = files(__package__).joinpath("page.css").read_text("utf-8")
    images = "\n".join(pictures)
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(report.title)}</title>
<style>
{style}</style>
</head>
<body>
{html.render(report, -1)}
{f"<section><h2>Plots</h2>{images}</section>" if images else ""}
<footer>Made by fastcoint {__version__}</footer>
</body>
</html>
"""
