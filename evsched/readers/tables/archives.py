"""The files inside zip, tar, gzip, bzip2 and xz archives, which are recognised by their content."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from evsched.model.errors import InputError

MAX_MEMBERS = 1_000
MAX_DEPTH = 4

_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_UNSUPPORTED = {b"7z\xbc\xaf": "7z", b"Rar!\x1a": "RAR", b"\x28\xb5\x2f\xfd": "Zstandard"}
_WORKBOOK_PARTS = frozenset({"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"})
# What operating systems and open spreadsheets leave in a folder, and what is sent along with data.
_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|~\$|(thumbs\.db|desktop\.ini)$|(read_?me|licen[cs]e)[^/]*$)"
    r"|\.(pdf|png|jpe?g|gif|svg|html?|md|docx?|pptx?)$",
    re.IGNORECASE,
)
# zipfile raises RuntimeError for a password and for a method of compression that it does not have.
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)


class File(NamedTuple):
    """A file's bytes, and its name for messages, such as `export.zip/log.csv`."""

    content: bytes
    source: str


def unpack(file: File, max_bytes: int) -> list[File]:
    """The data files in an archive, in order of name; or the file itself if it is no archive.

    Archives inside archives are unpacked too. The files may have `max_bytes` in all.
    """
    try:
        files = list(_Unpacker(file.source, max_bytes).files(file, depth=0))
    except InputError:
        raise
    except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError):
        raise InputError(
            f"{file.source}: this archive or workbook is damaged, cut off or locked with a password; "
            "download it again, or unpack it yourself."
        ) from None
    if not files:
        raise InputError(f"{file.source}: this archive holds no data file; export the data again.")
    return files


def require_unpacked_size(size: int, max_bytes: int, source: str) -> None:
    """Refuse a file that unpacks to `size` bytes, if that is too many."""
    if size > max_bytes:
        raise InputError(
            f"{source}: unpacks to more than the limit of {max_bytes / 1e6:,.3g} MB; shorten or split it."
        )


class _Member(NamedTuple):
    name: str
    size: int
    read: Callable[[], bytes]


@dataclass
class _Unpacker:
    """Counts what has been unpacked, so that the limits hold for all levels of an archive together."""

    source: str
    max_bytes: int
    used_bytes: int = 0
    members: int = 0

    def files(self, file: File, depth: int) -> Iterator[File]:
        content = file.content
        if depth > MAX_DEPTH:
            raise InputError(f"{self.source}: packed more than {MAX_DEPTH} times over; unpack it yourself.")
        if kind := next((name for mark, name in _UNSUPPORTED.items() if content.startswith(mark)), None):
            raise InputError(f"{file.source}: {kind} archives are not read; unpack it, or pack it as zip.")
        if opener := next((opens for mark, opens in _COMPRESSIONS.items() if re.match(mark, content)), None):
            with opener(io.BytesIO(content)) as stream:
                content = stream.read(self.max_bytes - self.used_bytes + 1)
            self._require_room(len(content))
            yield from self.files(File(content, file.source), depth + 1)
        elif content[257:263] in (b"ustar\0", b"ustar "):
            yield from self._unpacked(_tar_members(content), file.source, depth)
        elif content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._unzipped(file, depth)
        else:
            self.used_bytes += len(content)
            yield file

    def _unzipped(self, file: File, depth: int) -> Iterator[File]:
        archive = zipfile.ZipFile(io.BytesIO(file.content))
        members = [
            _Member(entry.filename, entry.file_size, partial(_read_zipped, archive, entry))
            for entry in archive.infolist()
        ]
        if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
            yield from self._unpacked(members, file.source, depth)
        else:
            self.used_bytes += sum(member.size for member in members)
            self._require_room(0)
            yield file

    def _unpacked(self, members: list[_Member], source: str, depth: int) -> Iterator[File]:
        members = [member for member in members if member.size and not _NOT_DATA.search(member.name)]
        self.members += len(members)
        if self.members > MAX_MEMBERS:
            raise InputError(f"{self.source}: holds more than the limit of {MAX_MEMBERS:,} files; split it.")
        self._require_room(sum(member.size for member in members))
        for member in sorted(members, key=lambda member: member.name):
            self._require_room(member.size)
            yield from self.files(File(member.read(), f"{source}/{member.name}"), depth + 1)

    def _require_room(self, size: int) -> None:
        require_unpacked_size(self.used_bytes + size, self.max_bytes, self.source)


def _read_zipped(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    with archive.open(entry) as stream:
        return stream.read(entry.file_size)


def _tar_members(content: bytes) -> list[_Member]:
    with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
        streams = ((entry, archive.extractfile(entry)) for entry in archive if entry.isfile())
        return [_Member(entry.name, entry.size, stream.read) for entry, stream in streams if stream]
