import runpy
from pathlib import Path

import pytest
from click.testing import CliRunner

main = runpy.run_path(Path(__file__).parents[2] / "docs" / "tools" / "check_output.py")["main"]
PRINTS = "```sh\nprintf 'title\\ndelay 21 min\\nserved 7\\nDone.\\n'; echo $RANDOM s >&2\n```\n\n"


@pytest.fixture
def page(tmp_path):
    return tmp_path / "page.md"


def check(page, text, *flags, section=""):
    page.write_text(text)
    return CliRunner().invoke(main, [f"{page}#{section}", *flags])


@pytest.mark.parametrize(
    ("shown", "status"),
    [
        ("title\ndelay 21 min\nserved 7\nDone.\n", 0),
        ("...\ndelay 21 min\n...\n", 0),
        ("...\ndelay 22 min\n...\n", 1),
        ("...\nserved 7\n...\ndelay 21 min\n...\n", 1),
        ("title\ndelay 21 min\n", 1),
        ("", 1),
    ],
)
def test_a_page_passes_only_if_it_shows_what_is_printed(page, shown, status):
    text = f"{PRINTS}```text\n{shown}```\n"
    assert check(page, text).exit_code == status
    assert page.read_text() == text


def test_rewriting_corrects_the_figures_and_keeps_the_gaps(page):
    text = f"Before.\n\n{PRINTS}```text\ntitle\n...\nserved 900\n...\n```\n\nAfter.\n"
    assert check(page, text, "--rewrite").exit_code == 0
    assert page.read_text() == text.replace("900", "7")


def test_a_failing_command_is_named_by_its_line(page):
    result = check(page, "```sh\ntrue\n```\n\n```sh\nfalse\necho on\n```\n")
    assert result.exit_code == 1
    assert "page.md:5: exit status 1" in result.output


def test_blocks_share_a_folder_with_the_files_that_the_page_shows(page):
    text = '```yaml title="a"\nit\'s: 1\n```\n\n```sh\nmv a b\n```\n\n'
    text += "```sh\ncat b\n```\n\n```text\nit's: 1\n```\n"
    assert check(page, text).exit_code == 0


def test_marked_blocks_and_other_sections_are_not_run(page):
    fails = "```sh\nfalse\n```\n\n"
    text = f"{fails}## Tour\n\n<!-- not run -->\n{fails}{PRINTS}## More\n\n{fails}"
    assert check(page, text, section="Tour").exit_code == 0
    assert check(page, text, section="More").exit_code == 1
    assert "no section" in check(page, text, section="Gone").output
