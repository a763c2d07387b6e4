"""The outcome of an import: the sessions, the rejected rows, the account of both, and their two files."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from evsched.model.demand.sessions import Sessions
from evsched.model.errors import InputError
from evsched.readers.csv_files import write_csv
from evsched.readers.logs.log import Rejects
from evsched.readers.sessions import COLUMNS, ORIGIN_COLUMNS, write_sessions
from evsched.readers.tables.table import name_key

# An earlier import's files are known by their headers, whatever a spreadsheet did to the separators.
_SESSIONS_HEADER = name_key("".join((*COLUMNS, *ORIGIN_COLUMNS)))
_SESSIONS_HEADERS = [
    _SESSIONS_HEADER + name_key(more) for more in ("", "leave_s", "driver", "leave_s,driver")
]
_REJECTS_HEADER = name_key("line,reason")


@dataclass(frozen=True, eq=False)
class Imported:
    """The usable rows as sessions in order of arrival, and all the others as `rejects`.

    `form` says how the file was read, and `columns` which column was taken for each role. `inputs` are the
    files that were read, by what the user calls them. Printing it gives the account of the import.
    """

    sessions: Sessions
    rejects: Rejects
    form: str
    columns: Mapping[str, str]
    assumptions: Sequence[str]
    rows: int
    inputs: Mapping[str, Path] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.account()

    def account(self, out: Path | str | None = None, rejects: Path | str | None = None) -> str:
        """What was read, assumed and rejected. Given the arguments of `write`, it also names the files."""
        sessions, origin = self.sessions, self.sessions.origin
        lines = [f"Read {self.rows:,} rows of {sessions.source} as {self.form}.", "Columns:"]
        lines += [f"  --{role:<16} {name}" for role, name in self.columns.items()]
        lines += ["Assumed:", *(f"  {assumption}" for assumption in self.assumptions)]
        if self.rejects:
            listed = f", listed in {_rejects_path(Path(out), rejects)}" if out else ""
            lines.append(f"Rejected {len(self.rejects):,} of the rows{listed}:")
            lines += [f"  {count:>7,}  {reason}" for reason, count in self.rejects.counts().items()]
        if origin:
            lines.append(
                f"Time 0 is midnight of {origin.day:%A %Y-%m-%d}, {origin.timezone or 'local time'}."
            )
        total = f"{len(sessions):,} sessions with {sessions.energy_kwh.sum():,.3f} kWh"
        return "\n".join([*lines, f"Wrote {total} to {out}" if out else f"Found {total}."])

    def write(self, out: Path | str, rejects: Path | str | None = None) -> None:
        """Write the sessions to `out`, and any rejected rows to `rejects` or else beside `out`.

        Either both files are complete or neither is changed. Only an earlier import's files are replaced.
        """
        out, rejects = Path(out), _rejects_path(Path(out), rejects)
        _require_distinct({**self.inputs, "--out": out, "--rejects": rejects})
        if _header(out) not in (None, *_SESSIONS_HEADERS):
            raise _not_ours(out, "--out")
        header = _header(rejects)
        # An earlier import's rejects must not pass for this one's, so they are replaced even by none.
        earlier = header is not None and header.startswith(_REJECTS_HEADER)
        if not (self.rejects or earlier):
            write_sessions(self.sessions, out)
        elif header is None or earlier:
            with _restored_on_failure(rejects):
                write_csv(self.rejects.frames(), rejects)
                write_sessions(self.sessions, out)
        else:
            raise _not_ours(rejects, "--rejects")


def _rejects_path(out: Path, rejects: Path | str | None) -> Path:
    return Path(rejects) if rejects else out.parent / f"{out.stem}.rejects.csv"


def _require_distinct(files: Mapping[str, Path]) -> None:
    seen: dict[Path, str] = {}
    for name, path in files.items():
        if seen.setdefault(path.resolve(), name) != name:
            raise InputError(f"{name} would overwrite {seen[path.resolve()]}, {path}; give another file.")


def _header(path: Path) -> str | None:
    """The letters of a file's first line; None if there is nothing in it to lose."""
    try:
        if not path.is_file():
            return None
        with path.open(encoding="utf-8", errors="ignore") as file:
            line = file.readline(1_000)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place.") from None
    return name_key(line) if line else None


def _not_ours(path: Path, flag: str) -> InputError:
    return InputError(
        f"{flag} would overwrite {path}, which no import wrote; give another file, or delete that one first."
    )


@contextmanager
def _restored_on_failure(path: Path) -> Iterator[None]:
    """Put the file at `path` back as it was, or take a new one away, if the block fails."""
    if path.exists() and not path.is_file():  # A device or a pipe keeps nothing.
        yield
        return
    target = path.resolve()
    backup, existed = target.with_name(f".{target.name[:50]}.{os.getpid()}.old"), target.exists()
    try:
        if existed:
            target.replace(backup)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be replaced ({error.strerror}); close it, or give --rejects."
        ) from None
    try:
        yield
    except BaseException:
        if existed:
            backup.replace(target)
        elif target.exists():
            target.unlink()
        raise
    backup.unlink(missing_ok=True)
