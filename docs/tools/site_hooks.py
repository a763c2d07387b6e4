"""MkDocs hooks: the generated references, and the files outside docs/ that the pages link to.

The pages link to each other as they lie in the repository, so that they also work on GitHub.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import evsched

ROOT = Path(__file__).parents[2]
LINK = re.compile(r'(?:(?<=\]\()|(?<=<img src="))(?!\w+:)[^)"#\s]+')

COMMANDS = """# All commands and flags

::: mkdocs-click
    :module: evsched.cli.main
    :command: main
    :prog_name: evsched
    :depth: 1
"""
API = "# All functions and classes\n\n" + "".join(
    f"::: evsched.{name}\n\n" for name in sorted(evsched.__all__, key=str.istitle) if name != "__version__"
)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    files.append(File.generated(config, "reference/commands.md", content=COMMANDS))
    files.append(File.generated(config, "reference/api.md", content=API))
    wanted = [ROOT / name for name in ("README.md", "CONTRIBUTING.md", "CHANGELOG.md")]
    wanted += [target for page in (ROOT / "docs").rglob("*.md") for target in targets_of(page)]
    while wanted:
        path = wanted.pop()
        if path.exists() and not files.get_file_from_path(address_of(path)):
            if path.is_dir():
                files.append(File.generated(config, address_of(path), content=listing_of(path)))
                wanted += path.iterdir()
            else:
                files.append(File.generated(config, address_of(path), abs_src_path=str(path)))
                wanted += targets_of(path) if path.suffix == ".md" else []
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.abs_src_path is None:
        return markdown
    folder, here = Path(page.file.abs_src_path).parent, posixpath.dirname(page.file.src_uri)
    return LINK.sub(lambda link: posixpath.relpath(address_of((folder / link[0]).resolve()), here), markdown)


def targets_of(page: Path) -> list[Path]:
    return [(page.parent / link).resolve() for link in LINK.findall(page.read_text(encoding="utf-8"))]


def address_of(path: Path) -> str:
    """Where the site has a file or folder of the repository."""
    name = path.relative_to(ROOT).as_posix().removeprefix("docs/")
    return "index.md" if name == "README.md" else f"{name}.md" if path.is_dir() else name


def listing_of(folder: Path) -> str:
    here = posixpath.dirname(address_of(folder))
    links = (
        f"- [{path.name}]({posixpath.relpath(address_of(path), here)})\n" for path in sorted(folder.iterdir())
    )
    return f"# {folder.name}\n\n{''.join(links)}"
