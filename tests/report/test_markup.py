import pytest

from evsched.report.markup import as_latex, as_markdown
from evsched.report.sheet import Sheet


def sheet_of(text, rows=1):
    return Sheet(text, [text, "mean\n(s)"], "lr", [[text, "-1.5"]] * rows, [text])


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("$x_1$", r"\$x\_1\$"),
        ("a|b\nc", r"a\|b c"),
        ("<script>&amp;", r"\<script\>\&amp;"),
        ("*[a](b)`\\", r"\*\[a\](b)\`\\"),
    ],
)
def test_markdown_keeps_text_as_text_in_title_header_cell_and_note(text, escaped):
    assert as_markdown(sheet_of(text)).splitlines() == [
        *(f"**{escaped}**", ""),
        *(f"| {escaped} | mean (s) |", "|:---|---:|", f"| {escaped} | -1.5 |"),
        *("", escaped),
    ]


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("$x_1$", r"\$x\_1\$"),
        ("5% & #{}", r"5\% \& \#\{\}"),
        (r"\input{a}", r"\textbackslash{}input\{a\}"),
        ("~^<>|", r"\textasciitilde{}\textasciicircum{}\textless{}\textgreater{}\textbar{}"),
        ("[1]*", "{[}1{]}{*}"),
    ],
)
def test_latex_keeps_text_as_text_in_title_header_cell_and_note(text, escaped):
    assert as_latex(sheet_of(text)).count(escaped) == 4


def test_latex_uses_booktabs_and_minus_signs():
    assert "\\midrule\nP-EDD & $-$1.5 \\\\\n\\bottomrule\n\\end{tabular}" in as_latex(sheet_of("P-EDD"))


def test_a_long_latex_table_breaks_across_pages():
    latex = as_latex(sheet_of("P-EDD", rows=91))
    assert r"\begin{longtable}{lr}" in latex
    assert r"\begin{table}" not in latex
