"""Zip files, which XLSX and ODS workbooks are too."""

import io
import zipfile
import zlib
from collections.abc import Iterator

from . import limits
from .problems import Unreadable, quote

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, NotImplementedError)


def open_zip(data: bytes) -> zipfile.ZipFile:
    if data.count(b"PK\x01\x02") > limits.MAX_FILES:
        raise Unreadable(f"The zip holds more than {limits.MAX_FILES:,} files.")
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE:
        raise Unreadable("The zip or workbook is damaged or cut off.") from None


def chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo | str) -> Iterator[bytes]:
    """A member's content, never more than the size that the zip declares for it."""
    try:
        info = archive.getinfo(member) if isinstance(member, str) else member
        if info.flag_bits & 1:
            raise Unreadable("The zip has a password. Send it without one.")
        # Only these two can be unpacked a bounded piece at a time.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unreadable("The zip uses an unusual compression. Zip it again with Deflate, the usual one.")
        with archive.open(info) as stream:
            while chunk := stream.read(1 << 20):
                yield chunk
    except KeyError:
        raise Unreadable(f"The workbook is damaged: {quote(member)} is missing.") from None
    except _DAMAGE:
        raise Unreadable("The zip or workbook is damaged or cut off.") from None
