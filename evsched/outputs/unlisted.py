"""Recognising by their content the files of evsched 0.1.0, which kept no list of them.

The patterns describe that release, and do not follow later changes to the files.
"""

import csv
import re
from pathlib import Path

from evsched.outputs.ledger import Digests, digest_of

_ESTIMATES = rb"scenario,strategy,max_delay_s,mean_delay_s,pct_delayed,.*,overload_s_high"
_TABLE = r"(C\d+|table\d+)"
_FIGURE = (
    r"figures/(.*-)?(load|solar|queue|worst-day-.+|grid|mean-delay|differences|distribution|gaps|scenarios"
    r"|delay-against-cpu-time|ours-against-published|figure-10|sweep-.+|c\d+|table\d+)(-\d+)?"
)
# A name, and what the whole of such a file looks like. Unlike a user's figures, evsched's have no date.
_CONTENTS = {
    r"summary\.csv": _ESTIMATES + rb"\r?\n",
    r"sweep\.csv": rb".*" + _ESTIMATES + rb"\r?\n",
    _TABLE + r"\.csv": _ESTIMATES + rb",published_max_delay_s,.*,(footnotes|modifiers)\r?\n",
    r"runs\.csv": rb"scenario,strategy,seed,max_delay_s,.*,window_end_s,end_s\r?\n",
    r"comparisons\.csv": rb"scenario,strategy,baseline,metric,.*,baseline_feasible\r?\n",
    r"cables\.csv": rb"scenario,strategy,node,parent,.*,overload_kwh\r?\n",
    r"delays\.csv": rb"scenario,strategy,delay_s,pct_above\r?\n",
    r"cars\.csv": rb"scenario,strategy,seed,id,park,.*,measured\r?\n",
    r"charging\.csv": rb"scenario,strategy,seed,id,from_s,to_s,kw\r?\n",
    r"sun\.csv": rb"scenario,seed,time_s,fraction\r?\n",
    r"bound\.csv": rb"scenario,strategy,seed,cars,total_delay_s,bound_s,.*,runtime_s\r?\n",
    r"best\.json": rb'\{\n  "version": .*\n  "goal": (?s:.*)\n\}\n\Z',
    r"tables\.json": rb'\{\n  "command": "evsched table(?s:.*)\n\}\n\Z',
    _TABLE + r"\.md": rb"\*\*Table C?\d+: .* Ours beside the published",
    _TABLE + r"\.tex": rb"% Needs \\usepackage\{booktabs(?s:.*) Ours beside the published",
    r"report\.html": rb'(?s:.{,1000})name="generator" content="evsched(?s:.*)</html>\s?\Z',
    _FIGURE + r"\.svg": rb"(?s)(?!.*<dc:date>).*<dc:title>Matplotlib v.*</svg>\s?\Z",
    _FIGURE + r"\.pdf": rb"(?s)(?!.*/CreationDate).*/Producer \(Matplotlib",
    _FIGURE + r"\.png": rb"(?s).{,100}Software\0Matplotlib",
}
_TRACES = ("cars.csv", "charging.csv", "sun.csv")
_SAMPLE_BYTES = 2**16  # of a trace, which may have gigabytes


def recognise(folder: Path) -> Digests:
    """The tables, reports, figures and copies of inputs. One such file alone is the user's copy."""
    paths = [path for pattern in ("*", "figures/*") for path in folder.glob(pattern)]
    names = [path.relative_to(folder).as_posix() for path in paths]
    found = {name: digest_of(folder, name) for name in names if _is_as_written(folder / name, name)}
    if len(found) < 2 or found.keys().isdisjoint({"summary.csv", "runs.csv"}):
        return {}
    for path in folder.glob(f"inputs/{'[0-9a-f]' * 12}/*"):
        name = path.relative_to(folder).as_posix()
        if (digest := digest_of(folder, name)) and digest.startswith(path.parent.name):
            found[name] = digest
    return {name: digest for name, digest in found.items() if digest}


def _is_as_written(path: Path, name: str) -> bool:
    pattern = next((content for known, content in _CONTENTS.items() if re.fullmatch(known, name)), None)
    if pattern is None or not path.is_file():
        return False
    with path.open("rb") as file:
        content = file.read(_SAMPLE_BYTES if name in _TRACES else -1)
    if not re.match(pattern, content):
        return False
    return name in _TRACES or path.suffix != ".csv" or _has_even_rows(content)


def _has_even_rows(table: bytes) -> bool:
    """A remark that was added to a table usually makes a longer or a shorter row."""
    try:
        return len({len(row) for row in csv.reader(table.decode().splitlines(keepends=True))}) == 1
    except (csv.Error, UnicodeDecodeError):
        return False
