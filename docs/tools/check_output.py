"""Run the commands of the manual, and compare what they print with what the pages show.

    python docs/tools/check_output.py                      # every page under docs/ that shows output
    python docs/tools/check_output.py --rewrite docs/tutorial.md
    python docs/tools/check_output.py "README.md#A tour"   # one section of a page

A page's `sh` blocks run in order, in one shell, in a folder that holds only a copy of examples/.
A `text` block right beneath one is its standard output, in which a line `...` stands for any lines.
Progress and run times go to standard error, which is not compared.
A block with title="NAME" is saved as that file. One beneath the line `<!-- not run -->` is skipped.
"""

import difflib
import re
import shlex
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import click

ROOT = Path(__file__).parents[2]
GAP = "..."
BLOCK = re.compile(
    r'(?P<skip><!-- not run -->\n+)?^```(?P<language>\w*)(?: title="(?P<file>[^"]+)")?\n(?P<body>.*?)^```$'
    r"(?:\n+```text\n(?P<shown>.*?)^```$)?",
    re.DOTALL | re.MULTILINE,
)
NUMBER = re.compile(r"[-+]?\d[\d,.]*")


@dataclass(frozen=True)
class Step:
    script: str
    line: int
    shown: list[str] | None
    span: tuple[int, int]  # where the page has the output


def steps_of(text: str, section: str = "") -> list[Step]:
    start, end = 0, len(text)
    if section:
        found = re.search(rf"^## {re.escape(section)}\n.*?(?=^## |\Z)", text, re.DOTALL | re.MULTILINE)
        if not found:
            raise click.ClickException(f"There is no section '{section}'.")
        start, end = found.span()
    steps = []
    for block in BLOCK.finditer(text, start, end):
        if block["skip"] or not (block["file"] or block["language"] == "sh"):
            continue
        script = block["body"]
        if block["file"]:
            script = f"printf %s {shlex.quote(script)} > {shlex.quote(block['file'])}\n"
        shown = None if block["shown"] is None else block["shown"].splitlines()
        steps.append(Step(script, text.count("\n", 0, block.start()) + 1, shown, block.span("shown")))
    return steps


def printed_by(steps: list[Step], page: Path) -> list[list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "work")
        shutil.copytree(ROOT / "examples", folder / "examples")
        logs = [Path(scratch, str(step.line)) for step in steps]
        script = "".join(
            f"{{\n{step.script}}} > {shlex.quote(str(log))}\n" for step, log in zip(steps, logs, strict=True)
        )
        shell = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", script],
            cwd=folder,
            capture_output=True,
            text=True,
            check=False,
        )
        if shell.returncode:
            line = max((int(log.name) for log in logs if log.exists()), default=1)
            raise click.ClickException(f"{page}:{line}: exit status {shell.returncode}\n{shell.stderr}")
        return [log.read_text(encoding="utf-8").splitlines() for log in logs]


def agrees(shown: list[str], printed: list[str]) -> bool:
    pattern = "".join(r"(?:.*\n)*" if line == GAP else re.escape(line.rstrip() + "\n") for line in shown)
    return re.fullmatch(pattern, "".join(line.rstrip() + "\n" for line in printed)) is not None


def excerpt(shown: list[str], printed: list[str]) -> list[str]:
    """The printed lines that take the place of those shown, with the same parts left out."""
    if GAP not in shown:
        return printed
    lines: list[str] = []
    start = 0
    for gap, part in enumerate("\n".join(["", *shown, ""]).split(f"\n{GAP}")):
        lines += [GAP] if gap else []
        old = part.splitlines()[1:]
        if old:
            starts = range(start, max(start, len(printed) - len(old)) + 1)
            start = max(starts, key=lambda at, old=old: likeness(old, printed[at : at + len(old)])) + len(old)
            lines += printed[start - len(old) : start]
    return lines


def likeness(old: list[str], new: list[str]) -> float:
    """How alike the words of two passages are, whatever their figures."""
    first, second = (NUMBER.sub("0", " ".join(lines)).split() for lines in (old, new))
    return difflib.SequenceMatcher(None, first, second, autojunk=False).ratio()


def check(page: Path, section: str, rewrite: bool) -> bool:
    text = page.read_text(encoding="utf-8")
    steps = steps_of(text, section)
    if not steps:
        raise click.ClickException(f"{page} has no commands to run.")
    stale = [
        (step, step.shown, printed)
        for step, printed in zip(steps, printed_by(steps, page), strict=True)
        if step.shown is not None and not agrees(step.shown, printed)
    ]
    for step, shown, printed in reversed(stale):
        lines = [line.rstrip() for line in excerpt(shown, printed)]
        lines = lines if agrees(lines, printed) else printed
        changes = difflib.unified_diff(shown, lines, f"{page}:{step.line}", "printed", lineterm="")
        click.echo("\n".join(changes))
        text = text[: step.span[0]] + "".join(f"{line}\n" for line in lines) + text[step.span[1] :]
    if stale and rewrite:
        page.write_text(text, encoding="utf-8")
    return rewrite or not stale


def pages_with_output() -> list[str]:
    return [
        str(page)
        for page in sorted((ROOT / "docs").rglob("*.md"))
        if any(step.shown is not None for step in steps_of(page.read_text(encoding="utf-8")))
    ]


@click.command(help=__doc__)
@click.argument("pages", nargs=-1)
@click.option("--rewrite", is_flag=True, help="Put what the commands print into the pages.")
def main(pages: tuple[str, ...], rewrite: bool) -> None:
    failed = []
    for name in pages or pages_with_output():
        page, _, section = name.partition("#")
        began = time.monotonic()
        if not check(Path(page), section, rewrite):
            failed.append(name)
        click.echo(f"{time.monotonic() - began:5.1f} s  {name}")
    if failed:
        raise click.ClickException(
            f"Other output than shown in {', '.join(failed)}. If it is right, use --rewrite."
        )


if __name__ == "__main__":
    main()
