"""Writing report.html, and its figures as files."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from evsched.analysis.statistics import cautions, overload_cautions
from evsched.model.errors import InputError
from evsched.outputs.reader import Folder
from evsched.outputs.writer import Writer
from evsched.readers.csv_files import write_text
from evsched.report.figures.export import inline, render
from evsched.report.page.parts import Chart, Page
from evsched.report.sheet import counted
from evsched.report.wording import listed
from evsched.version import __version__

PAGE_NAME = "report.html"

_LONGEST_STEM = 80
_ALWAYS_FULL = 0.95  # of its rating, on average


def charts_of(page: Page) -> dict[str, Chart]:
    """The page's figures, by the names of their files without a suffix."""
    charts = [block for section in page.sections for block in section.blocks if isinstance(block, Chart)]
    return dict(zip(file_stems([chart.name for chart in charts]), charts, strict=True))


class Masthead(NamedTuple):
    """What stands around a page's answer: whose results these are, a few facts, and reasons for care."""

    name: str
    facts: Sequence[str]
    cautions: Sequence[str]


def write_into_folder(folder: Folder, page: Page, formats: Sequence[str], name: str = PAGE_NAME) -> None:
    """Write the page and figures/ into the output folder, unless a file of the user's is in the way."""
    writer = Writer(folder.path)
    writer.claim([name, *(f"figures/{stem}.{kind}" for stem in charts_of(page) for kind in formats)])
    with writer.writing() as draft:
        write_page(masthead_of(folder), page, formats, draft / name, draft / "figures")


def write_page(masthead: Masthead, page: Page, formats: Sequence[str], path: Path, figures: Path) -> None:
    """Write the page to `path`, and each figure in each of `formats` into the folder `figures`."""
    write_text(as_html(masthead, page, formats, figures), path)


def as_html(masthead: Masthead, page: Page, formats: Sequence[str] = (), figures: Path = Path()) -> str:
    drawings = {}
    for stem, chart in charts_of(page).items():
        images = render(chart.draw, stem, ["svg", *formats])
        drawings[chart] = Markup(inline(images["svg"]))  # matplotlib has escaped the text in it
        for kind in formats:
            _write_image(images[kind], figures / f"{stem}.{kind}")
    templates = Environment(
        loader=PackageLoader("evsched.report", "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    return templates.get_template("report.html.jinja").render(
        page=page, drawings=drawings, version=__version__, **masthead._asdict()
    )


def file_stems(names: Sequence[str]) -> list[str]:
    """Names that any file system takes and keeps apart."""
    stems: list[str] = []
    for name in names:
        stem = base = re.sub(r"[^a-z0-9]+", "-", name.lower())[-_LONGEST_STEM:].strip("-")
        copy = 1
        while stem in stems:
            copy += 1
            stem = f"{base}-{copy}"
        stems.append(stem)
    return stems


def _write_image(image: bytes, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(image)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place.") from None


def masthead_of(folder: Folder) -> Masthead:
    counts = {key: folder.runs[key].nunique() for key in ("scenario", "strategy", "seed")}
    facts = [counted(count, key).replace("ys", "ies") for key, count in counts.items()]
    facts.append(counted(len(folder.runs), "run"))
    if not folder.summary["random"].any():
        facts[2:] = ["one replay of each"]
    overloads = overload_cautions(folder.runs) + _suspected_overload(folder.runs, folder.cables)
    texts = [text[0].upper() + text[1:] for text in (*overloads, *cautions(folder.runs))]
    return Masthead(folder.path.resolve().name, facts, texts)


def _suspected_overload(runs: pd.DataFrame, cables: pd.DataFrame) -> list[str]:
    """Where the runs do not say whether a site was overloaded, a cable that was always full is the sign."""
    feasible = cables[cables["strategy"].isin(runs.loc[runs["feasible"] == 1, "strategy"])]
    full = feasible[(feasible["cable_kw"] > 0) & (feasible["mean_kw"] >= _ALWAYS_FULL * feasible["cable_kw"])]
    if "excess_kwh_per_day" in runs or full.empty:
        return []
    return [
        f"a cable was full nearly all the time ({listed(list(full['scenario'].unique()))}), so the demand "
        "may be more than it can ever deliver, and the delay may depend on the number of days."
    ]
