"""Figures as inline SVG and as files."""

import io
import re
import warnings
from collections.abc import Callable, Iterable
from functools import partial

import matplotlib.style
from matplotlib.figure import Figure

from evsched.model.errors import Caution
from evsched.report.figures.style import RC

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}  # so that a report repeats byte for byte


def drawn(draw: Callable[[], Figure]) -> Figure:
    """The figure in the report's style, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", RC]):
        figure = draw()
        figure.draw_without_rendering()  # Ticks take their style when they are first drawn.
    # A notebook shows a figure by this method, also if pyplot was never imported.
    figure._repr_png_ = partial(_saved, figure, "png")  # type: ignore[attr-defined]
    return figure


def render(draw: Callable[[], Figure], name: str, formats: Iterable[str]) -> dict[str, bytes]:
    """The figure in each format, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", RC | {"svg.hashsalt": name}]):
        figure = draw()
        return {kind: _saved(figure, kind) for kind in dict.fromkeys(formats)}


def inline(svg: bytes) -> str:
    """An SVG file's text for use in HTML, without its prologue or the group ids that figures share."""
    text = svg.decode()
    text = re.sub(r"<metadata>.*?</metadata>", "", text[text.index("<svg") :], flags=re.DOTALL)
    return re.sub(r'<g id="[^"]*"', "<g", text)


def _saved(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(file, format=kind, metadata=_UNDATED.get(kind))
    # SVG keeps text as text, so there the viewer's fonts fill in.
    if kind != "svg" and any("missing from font" in str(each.message) for each in caught):
        message = "the font of PDF and PNG figures lacks a letter of some name; --figures svg keeps it."
        warnings.warn(message, Caution, stacklevel=1)
    return file.getvalue()
