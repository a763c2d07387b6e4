"""What a page is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from evsched.report.answer import Answer
from evsched.report.sheet import Sheet


@dataclass(frozen=True)
class Focus:
    """What the user wants drawn in detail. Empty leaves the choice to the report."""

    scenarios: Sequence[str] = ()
    strategies: Sequence[str] = ()
    seed: int | None = None


@dataclass(frozen=True)
class Chart:
    """`name` becomes its file's name. It is drawn only when the page is written."""

    name: str
    title: str
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Code:
    title: str
    text: str


Block = Chart | Sheet | Code | str


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    kind: str
    answer: Answer
    sections: Sequence[Section]
