"""Unpack an upload, and tell each file's format from its content."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from zipfile import ZipFile

from . import limits
from .archives import chunks, open_zip
from .delimited import delimited_grids
from .encodings import to_utf8
from .excel import excel_grids
from .grid import Grid
from .model import ReadOptions
from .ods import ods_grids
from .problems import Findings, Unreadable, printable

_XLS_MAGIC = b"\xd0\xcf\x11\xe0"
_XML_START = re.compile(rb"\s*<(?:\?xml|!--|!DOCTYPE|[A-Za-z][\w:.-]*(?:\s+[\w:.-]+\s*=|\s*/?>\s*(?:<|$)))")
_JSON_START = re.compile(rb'\s*(?:\[\s*)*(?:\{\s*["}]|\]|\[\s*\[)')
_SYSTEM_FILE = re.compile(r"(?:^|/)(?:__MACOSX/|\._|~\$|\.~lock\.|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
_ATTACHMENT = re.compile(
    r"\.(?:png|jpe?g|gif|bmp|svg|tiff?|pdf|docx?|pptx?|html?|css|js|xslt?|xsd|md|log|mp4)$"
    r"|(?:^|/)read_?me(?:\.txt)?$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Source:
    """One file: the grids of a table, or else the text of a JSON or XML report."""

    name: str
    grids: list[Grid]
    report: str | None = None


class Unpacker:
    """Yields an upload's files one at a time, within the limits for the whole upload."""

    def __init__(self, options: ReadOptions, findings: Findings) -> None:
        self.options, self.findings = options, findings
        self._unzipped = self._files = 0
        self._is_alone = True
        self._seen: dict[bytes, Source] = {}

    def sources(self, files: Sequence[tuple[str, bytes]]) -> Iterator[Source]:
        if sum(len(data) for _, data in files) > limits.MAX_UPLOAD_BYTES:
            self.findings.refuse("", f"The upload is larger than {limits.MAX_UPLOAD_BYTES // 10**6} MB.")
        self._count("", len(files), 0)
        self._is_alone = len(files) == 1
        for name, data in files:
            yield from self._unpack(printable(name, limits.MAX_NAME_LENGTH), bytes(data), 0)

    def _count(self, name: str, files: int, unzipped: int) -> None:
        self._files += files
        self._unzipped += unzipped
        if self._files > limits.MAX_FILES:
            self.findings.refuse(name, f"The upload holds more than {limits.MAX_FILES:,} files.")
        if self._unzipped > limits.MAX_UNZIPPED_BYTES:
            self.findings.refuse(name, f"Unzipped, this is over {limits.MAX_UNZIPPED_BYTES // 10**6:,} MB.")

    def _unpack(self, name: str, data: bytes, depth: int) -> Iterator[Source]:
        digest = hashlib.sha256(data).digest()
        if digest in self._seen and self._is_copy(name, self._seen[digest]):
            return
        try:
            if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                archive = open_zip(data)
                self._count(name, 0, sum(member.file_size for member in archive.infolist()))
                if (grids := _workbook_grids(data, archive)) is None:
                    yield from self._members(name, archive, depth)
                    return
                source = Source(name, grids)
            elif data.startswith(_XLS_MAGIC):
                source = Source(name, excel_grids(data, None))
            else:
                source = self._text(name, data)
        except Unreadable as error:
            self.findings.unreadable(name, error)
            return
        self._seen.setdefault(digest, Source(name, [], source.report and "report"))
        yield source

    def _is_copy(self, name: str, first: Source) -> bool:
        """Two small tables, one for each unit, can be equal without being copies."""
        same_name = PurePosixPath(name).name == PurePosixPath(first.name).name
        if not first.report and self.options.copies == "each":
            return False
        if (
            not first.report
            and not self.options.copies
            and not (same_name and _is_one_place(name, first.name))
        ):
            self.findings.ask("copies", f"{name} and {first.name} are identical. Are they the same results?")
        self.findings.notice(f"{name} is a copy of {first.name}, and was counted once.")
        return True

    def _members(self, name: str, archive: ZipFile, depth: int) -> Iterator[Source]:
        if depth >= limits.MAX_ZIP_DEPTH:
            raise Unreadable(f"Zips are nested more than {limits.MAX_ZIP_DEPTH} deep.")
        members = [
            m for m in archive.infolist() if m.filename[-1:] != "/" and not _SYSTEM_FILE.search(m.filename)
        ]
        self._count(name, len(members), 0)
        self._is_alone = self._is_alone and len(members) == 1
        for member in members:
            path = f"{name}/{member.filename}"[-limits.MAX_NAME_LENGTH :]
            path = printable(path, limits.MAX_NAME_LENGTH)
            if _ATTACHMENT.search(member.filename):
                self.findings.notice(f"{path} is neither a table nor a report, and was not read.")
            elif member.file_size > limits.MAX_UPLOAD_BYTES:
                self.findings.refuse(
                    path, f"Unzipped, this file is over {limits.MAX_UPLOAD_BYTES // 10**6} MB."
                )
            else:
                yield from self._unpack(path, b"".join(chunks(archive, member)), depth + 1)

    def _text(self, name: str, data: bytes) -> Source:
        utf8 = to_utf8(name, data, self.options.encoding, self.findings, prefer_utf8=not self._is_alone)
        head = utf8[:2000]
        if not _XML_START.match(head) and not _JSON_START.match(head):
            return Source(name, delimited_grids(utf8))
        if len(utf8) > limits.MAX_REPORT_BYTES:
            raise Unreadable(f"A JSON or XML file may have at most {limits.MAX_REPORT_BYTES // 10**6} MB.")
        if b"<office:document " in head:
            return Source(name, ods_grids([utf8.decode()]))
        return Source(name, [], utf8.decode())


def _is_one_place(name: str, other: str) -> bool:
    """The same path, or a file beside a zip that holds it; not unit1/result.csv and unit2/result.csv."""
    return name == other or "/" not in name or "/" not in other


def _workbook_grids(data: bytes, archive: ZipFile) -> list[Grid] | None:
    names = set(archive.namelist())
    if "xl/workbook.xml" in names:
        return excel_grids(data, archive)
    if "xl/workbook.bin" in names:
        return excel_grids(data, None)
    if "content.xml" in names and not names.isdisjoint(("mimetype", "META-INF/manifest.xml")):
        return ods_grids(
            chunks(archive, "content.xml"), chunks(archive, "styles.xml") if "styles.xml" in names else None
        )
    if "[Content_Types].xml" in names or "Index/Document.iwa" in names:
        raise Unreadable("This document is not a workbook that can be read. Save it as XLSX or CSV.")
    return None
