"""Making reports, and reading them, for tests."""

from html.parser import HTMLParser

from click.testing import CliRunner

from evsched.cli.main import main
from evsched.readers.csv_files import read_csv, write_csv

ODD_NAMES = ["<script>", "$x_1$", "=1+1", "007"]


def invoke(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def rename_strategies(folder, names):
    """No strategy can be given such a name, but a file can be edited."""
    for path in folder.glob("*.csv"):
        table = read_csv(path, ["scenario", "strategy", "baseline", "id", "park", "node", "parent"])
        write_csv(table.replace({"strategy": names, "baseline": names}), path)


class Parsed(HTMLParser):
    """The tags of a page, and the text that each kind of tag holds."""

    def __init__(self, folder):
        super().__init__()
        self.texts, self._open = {}, None
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self._open = self.texts.setdefault(tag, [])

    def handle_endtag(self, tag):
        self._open = None

    def handle_data(self, data):
        if self._open is not None:
            self._open.append(data)
