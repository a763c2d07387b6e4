"""The one writer of an output folder. It changes only what evsched wrote and the user has not edited."""

import os
import platform
import shutil
import uuid
import warnings
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import psutil

from evsched.model.errors import Caution, InputError
from evsched.outputs.ledger import LEDGER_NAME, SUMMARY_NAME, Digests, digest_of, read_ledger, write_ledger
from evsched.outputs.unlisted import recognise

CONFIG_NAME = "config.yaml"

_DRAFT = f".evsched-draft-{zlib.crc32(platform.node().encode()):x}"


@dataclass(frozen=True)
class Writer:
    """Writes a set of files into `folder`, all or none.

    Args:
        folder: The output folder.
        inputs: The files that the command has read, which must stay.
        outdates: Whether an earlier file of evsched's, given by name, is to go. By default all stay.
        vouches_for: Whether the config.yaml of a folder without a list of files is as evsched wrote it.
    """

    folder: Path
    inputs: Collection[Path] = ()
    outdates: Callable[[str], bool] = lambda name: False
    vouches_for: Callable[[Path], bool] = lambda config: False

    def owns(self, name: str) -> bool:
        """Whether evsched wrote this file, and it has not been edited since."""
        with self._explaining():
            return self._is_unedited(name, self._listed())

    def claim(self, names: Collection[str]) -> None:
        """Before the work: make the folder, or refuse it if these files could not be written there."""
        with self._explaining():
            listed = self._listed()
            for name in self._making_way(names, listed):
                path = self.folder / name
                _move(path, path, path)  # changes nothing, but fails on Windows while the file is open
            with self._draft() as draft:
                # An unlisted config is judged by the store, which the runs are about to change.
                if SUMMARY_NAME in listed and SUMMARY_NAME not in read_ledger(self.folder):
                    write_ledger(listed, draft)
                    (draft / LEDGER_NAME).replace(self.folder / LEDGER_NAME)

    @contextmanager
    def writing(self, lock: AbstractContextManager[None] | None = None) -> Iterator[Path]:
        """A folder to write into. Once that has succeeded, its files take their places, under `lock`."""
        with self._explaining(), self._draft() as draft:
            new = draft / "new"
            new.mkdir()
            try:
                yield new
            except InputError as error:
                raise InputError(str(error).replace(str(new), str(self.folder))) from None
            names = (path.relative_to(new).as_posix() for path in new.rglob("*"))
            written = {name: digest for name in names if (digest := digest_of(new, name))}
            with lock or nullcontext():
                listed = self._listed()
                going = self._making_way(written, listed)
                staying = {name: digest for name, digest in listed.items() if not self.outdates(name)}
                write_ledger(staying | written, new)
                self._swap(going, list(written), draft)
        self._tell_of_changes(listed, written)

    def _listed(self) -> Digests:
        listed = read_ledger(self.folder)
        if SUMMARY_NAME in listed:
            return listed
        # The results are older than the list. Only a command that replaces them adds them to it.
        found = dict(recognise(self.folder))
        if not self.outdates(SUMMARY_NAME):
            found.pop(SUMMARY_NAME, None)
        elif found and (digest := digest_of(self.folder, CONFIG_NAME)):
            found |= {CONFIG_NAME: digest} if self.vouches_for(self.folder / CONFIG_NAME) else {}
        return found | dict(listed)

    def _is_unedited(self, name: str, listed: Digests) -> bool:
        return name in listed and digest_of(self.folder, name) == listed[name]

    def _making_way(self, names: Collection[str], listed: Digests) -> list[str]:
        """The files that go when these are written. Refuses if one of the user's is in the way."""
        going = [
            name
            for name in listed
            if (name in names or self.outdates(name)) and self._is_unedited(name, listed)
        ]
        for name in dict.fromkeys([*names, *going]):
            path = self.folder / name
            # A copy of an input is named after its content, so it comes back as it was.
            if self._is_input(path) and not (name.startswith("inputs/") and name in going):
                raise _in_the_way(path, "this input of the command")
            if os.path.lexists(path) and name not in going:
                why = "has been edited since evsched wrote it" if name in listed else "is not evsched's own"
                raise _in_the_way(path, f"this, which {why}")
            for parent in (self.folder / parent for parent in PurePosixPath(name).parents[:-1]):
                if parent.is_symlink() or parent.is_file():
                    raise _in_the_way(parent, "this by a folder")
        return going

    def _is_input(self, path: Path) -> bool:
        return any(os.path.realpath(path) == os.path.realpath(each) for each in self.inputs)

    def _swap(self, going: Sequence[str], coming: Sequence[str], draft: Path) -> None:
        """Even if the process is killed on the way, old and new files never stand side by side."""
        # Readers take a folder with a summary for complete, so that goes first and comes last.
        leaving = sorted(going, key=lambda name: name != SUMMARY_NAME)
        if os.path.lexists(self.folder / LEDGER_NAME):
            leaving.append(LEDGER_NAME)
        arriving = [LEDGER_NAME, *sorted(coming, key=lambda name: name == SUMMARY_NAME)]
        moves = [(self.folder / name, draft / "old" / name, name) for name in leaving]
        moves += [(draft / "new" / name, self.folder / name, name) for name in arriving]
        done = []
        try:
            for source, target, name in moves:
                _move(source, target, self.folder / name)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                with suppress(OSError):
                    target.replace(source)
            raise
        finally:
            self._remove_empty_folders([*going, *coming])

    def _remove_empty_folders(self, names: Iterable[str]) -> None:
        parents = {parent for name in names for parent in PurePosixPath(name).parents[:-1]}
        for parent in sorted(parents, reverse=True):
            with suppress(OSError):
                (self.folder / parent).rmdir()

    def _tell_of_changes(self, listed: Digests, written: Digests) -> None:
        identity = CONFIG_NAME if CONFIG_NAME in written else "runs.csv"
        if SUMMARY_NAME in listed and SUMMARY_NAME in written and listed.get(identity) != written[identity]:
            message = f"these results replace other ones in {self.folder}; another --out would keep both."
            warnings.warn(message, Caution, stacklevel=1)
        for name in listed:
            path = self.folder / name
            if self.outdates(name) and name not in written and path.exists() and not self._is_input(path):
                message = f"{path} is from earlier results. It was kept, because it has been edited."
                warnings.warn(message, Caution, stacklevel=1)

    @contextmanager
    def _draft(self) -> Iterator[Path]:
        """Not from `tempfile`, which on Windows goes on trying for hours where it may not write."""
        for left in self.folder.glob(f"{_DRAFT}-*-*"):
            process = left.name.split("-")[-2]
            if process.isdecimal() and not psutil.pid_exists(int(process)):
                shutil.rmtree(left, ignore_errors=True)
        draft = self.folder / f"{_DRAFT}-{os.getpid()}-{uuid.uuid4().hex[:8]}"
        draft.mkdir(parents=True)
        try:
            yield draft
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self.folder}: cannot write to this output folder ({error.strerror or error}); "
                "make that possible, or choose another one."
            ) from None


def _move(source: Path, target: Path, shown: Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
    except OSError as error:
        raise InputError(
            f"{shown}: cannot be replaced ({error.strerror}), so the earlier files stay. Close any program "
            "that has it open, and give the same command again."
        ) from None


def _in_the_way(path: Path, what: str) -> InputError:
    return InputError(f"{path}: the output would replace {what}; move it, or use another output folder.")
