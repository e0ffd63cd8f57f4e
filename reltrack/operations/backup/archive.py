"""The backup file: a zip of `manifest.json` and, for each table, one line of JSON a row."""

import base64
import hashlib
import json
import lzma
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

FORMAT = 1
_MANIFEST = "manifest.json"
_LARGEST_MANIFEST = 10_000_000
# What zipfile raises depends on which byte is wrong.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    LookupError,
    RuntimeError,
    TypeError,
    ValueError,
    OSError,
)


class BackupError(Exception):
    """A refusal, in words for the operator."""


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[str]
    rows: int
    sha256: str
    last_id: int | None  # The highest id ever given out, which a removed row may have had.


@dataclass(frozen=True)
class Manifest:
    version: str
    created_at: str
    migrations: list[tuple[str, str]]
    tables: list[Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def add_table(
        self, name: str, columns: list[str], rows: Iterable[Sequence[Any]], last_id: int | None
    ) -> Table:
        encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
        digest, count, pending = hashlib.sha256(), 0, bytearray()
        with self._archive.open(_member(name), "w", force_zip64=True) as member:
            for row in rows:
                count += 1
                line = encode(row).encode() + b"\n"
                digest.update(line)
                pending += line
                if len(pending) > 2**20:
                    member.write(pending)
                    pending.clear()
            member.write(pending)
        return Table(name, columns, count, digest.hexdigest(), last_id)

    def add_manifest(self, manifest: Manifest) -> None:
        self._archive.writestr(_MANIFEST, json.dumps({"format": FORMAT} | asdict(manifest), indent=1))


class Reader:
    """Opening it checks every byte, so that damage is found before the database is touched."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        with archive.open(_MANIFEST) as member:
            found = json.loads(member.read(_LARGEST_MANIFEST))
        if found["format"] > FORMAT:
            raise BackupError("This backup is from a newer release of reltrack. Upgrade, then restore it.")
        self.manifest = Manifest(
            version=str(found["version"]),
            created_at=str(found["created_at"]),
            migrations=[(str(app), str(name)) for app, name in found["migrations"]],
            tables=[Table(**table) for table in found["tables"]],
        )
        for table in self.manifest.tables:
            with archive.open(_member(table.name)) as member:
                if hashlib.file_digest(member, "sha256").hexdigest() != table.sha256:  # type: ignore[call-overload]
                    raise ValueError(f"the checksum of {table.name} is wrong")

    def rows(self, table: Table) -> Iterator[list[Any]]:
        with self._archive.open(_member(table.name)) as member:
            while lines := member.readlines(2**20):
                yield from map(json.loads, lines)


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file appears whole or not at all, and only its owner can read it."""
    if path.exists() and not _may_be_replaced(path):
        raise BackupError(f"{path} exists and is not a reltrack backup. Choose another name.")
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".partial")
    try:
        with os.fdopen(descriptor, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
                yield Writer(archive)
            file.flush()
            os.fsync(descriptor)
        os.replace(draft, path)
        _sync_folder(path.parent)
    finally:
        Path(draft).unlink(missing_ok=True)


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    with path.open("rb") as file:
        try:
            reader = Reader(zipfile.ZipFile(file))
        except _DAMAGE as error:
            raise BackupError(f"{path} is damaged, or is not a reltrack backup ({error}).") from error
        yield reader


def _member(table: str) -> str:
    return f"tables/{table}.jsonl"


def _as_text(value: Any) -> str:
    """`str` loses nothing of a decimal, a date, a time, a duration or a UUID."""
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _may_be_replaced(path: Path) -> bool:
    with suppress(*_DAMAGE):
        if path.is_file() and path.stat().st_size == 0:
            return True
        with zipfile.ZipFile(path) as archive:
            return {_MANIFEST, _member("auth_user")} <= set(archive.namelist())
    return False


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
