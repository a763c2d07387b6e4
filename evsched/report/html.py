"""Writing report.html, and its figures as files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from evsched.analysis.statistics import cautions, overload_cautions
from evsched.outputs.older import suspected_overload
from evsched.outputs.reader import Focus, Folder, read_folder
from evsched.outputs.writer import Writer
from evsched.readers.csv_files import write_text
from evsched.report.figures.export import inline, render
from evsched.report.page.compose import compose
from evsched.report.page.parts import Chart, Page
from evsched.report.sheet import counted
from evsched.version import __version__

_PAGE_NAME = "report.html"
_LONGEST_STEM = 80


@dataclass(frozen=True)
class Written:
    answer: str
    page: Path
    figures: Path


def write_report(path: Path, formats: Sequence[str] = (), focus: Focus | None = None) -> Written:
    """Write the page into the output folder at `path`, and each figure in each of `formats`."""
    folder, writer = read_folder(path), Writer(path)
    page = compose(folder, focus or Focus())
    charts = [block for section in page.sections for block in section.blocks if isinstance(block, Chart)]
    stems = file_stems([chart.name for chart in charts])
    writer.claim([_PAGE_NAME, *(f"figures/{stem}.{kind}" for stem in stems for kind in formats)])
    with writer.writing() as draft:
        (draft / "figures").mkdir()
        drawings = {}
        for chart, stem in zip(charts, stems, strict=True):
            images = render(chart.draw, stem, ["svg", *formats])
            drawings[chart] = Markup(inline(images["svg"]))  # matplotlib has escaped the text in it
            for kind in formats:
                (draft / "figures" / f"{stem}.{kind}").write_bytes(images[kind])
        write_text(_html(folder, page, drawings), draft / _PAGE_NAME)
    return Written(str(page.answer), path / _PAGE_NAME, path / "figures")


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


def _html(folder: Folder, page: Page, drawings: dict[Chart, Markup]) -> str:
    templates = Environment(
        loader=PackageLoader("evsched.report", "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    counts = {key: folder.runs[key].nunique() for key in ("scenario", "strategy", "seed")}
    facts = [counted(count, key).replace("ys", "ies") for key, count in counts.items()]
    facts.append(counted(len(folder.runs), "run"))
    if not folder.summary["random"].any():
        facts[2:] = ["one replay of each"]
    overloads = overload_cautions(folder.runs) + suspected_overload(folder.runs, folder.cables)
    return templates.get_template("report.html.jinja").render(
        page=page,
        drawings=drawings,
        name=folder.path.resolve().name,
        facts=facts,
        cautions=[text[0].upper() + text[1:] for text in (*overloads, *cautions(folder.runs))],
        version=__version__,
    )
