"""The list of the files that evsched wrote into an output folder, with a digest of each."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from evsched.model.errors import InputError

LEDGER_NAME = ".evsched-files.json"
SUMMARY_NAME = "summary.csv"  # a list that has it covers the results

Digests = Mapping[str, str]  # by path within the folder, with forward slashes


def read_ledger(folder: Path) -> Digests:
    """Empty if the folder has no list."""
    path = folder / LEDGER_NAME
    if not os.path.lexists(path):
        return {}
    try:
        return dict(json.loads(path.read_bytes())["sha256"].items())
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            f"{path}: this is not a list of evsched's files, or it is damaged; move it away."
        ) from None


def write_ledger(digests: Digests, folder: Path) -> None:
    text = json.dumps({"sha256": digests}, indent=2, sort_keys=True)
    (folder / LEDGER_NAME).write_text(text + "\n", encoding="ascii")


def is_part_of_results(path: Path) -> bool:
    """Whether a file of an output folder, edited or not, belongs to the results that are there now."""
    listed = read_ledger(path.parent)
    return path.is_file() and (path.name in listed or SUMMARY_NAME not in listed)


def digest_of(folder: Path, name: str) -> str | None:
    """The SHA-256 of a plain file. None for anything else, and for what a link or `..` leads to."""
    path = folder.resolve().joinpath(*PurePosixPath(name).parts)
    if not (path.is_file() and path.resolve() == path and path.is_relative_to(folder.resolve())):
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
