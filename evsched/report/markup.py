"""Sheets as Markdown and as LaTeX (booktabs), with every text kept as text."""

import re
from collections.abc import Sequence

from evsched.report.sheet import Sheet

# A longer table does not fit on a page, and becomes a longtable.
_ROWS_ON_A_PAGE = 40

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be read as arguments of the `\\` before it.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def as_markdown(sheet: Sheet) -> str:
    rule = "|" + "|".join("---:" if side == "r" else ":---" for side in sheet.align) + "|"
    header, *rows = ("| " + " | ".join(map(_markdown, row)) + " |" for row in (sheet.header, *sheet.rows))
    table = "\n".join([header, rule, *rows])
    return "\n\n".join([f"**{_markdown(sheet.title)}**", table, *map(_markdown, sheet.notes)]) + "\n"


def as_latex(sheet: Sheet) -> str:
    caption = rf"\caption{{{_latex(sheet.title)}}}"
    head = [r"\toprule", *map(_latex_row, sheet.header_lines), r"\midrule"]
    body = [*map(_latex_row, sheet.rows), r"\bottomrule"]
    notes = [rf"\par\noindent {_latex(note)}" for note in sheet.notes]
    style = r"\footnotesize\setlength{\tabcolsep}{3pt}"
    if len(sheet.rows) > _ROWS_ON_A_PAGE:
        start = [r"% Needs \usepackage{booktabs,longtable}", r"\begingroup" + style]
        start += [rf"\begin{{longtable}}{{{sheet.align}}}", caption + r" \\"]
        lines = [*start, *head, r"\endfirsthead", *head, r"\endhead", *body, r"\end{longtable}", *notes]
        return "\n".join([*lines, r"\par\endgroup", ""])
    start = [r"% Needs \usepackage{booktabs}", r"\begin{table}", r"\centering" + style, caption]
    table = [rf"\begin{{tabular}}{{{sheet.align}}}", *head, *body, r"\end{tabular}"]
    return "\n".join([*start, *table, r"\par\smallskip\raggedright", *notes, r"\end{table}", ""])


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&#~]", r"\\\g<0>", " ".join(text.split()))


def _latex(text: str) -> str:
    return " ".join(text.split()).translate(_LATEX)


def _latex_row(cells: Sequence[str]) -> str:
    # A hyphen before a number is a minus sign.
    return " & ".join(re.sub(r"(?<!\S)-(?=\d)", "$-$", _latex(cell)) for cell in cells) + r" \\"
