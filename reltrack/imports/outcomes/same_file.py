"""Recognise files that were imported before, alone, in a batch or inside a zip."""

import hashlib
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from operator import attrgetter

from django.db.models import QuerySet

from reltrack.imports.models import Fingerprint, Import
from reltrack.imports.originals import Files
from reltrack.programs.bulk import VALUES, batches
from reltrack.readers import Reading, ReadRecord, limits, stage_key

CHOICES = {"skip": "Leave it out", "add": "These are other tests: count them as well"}


@dataclass(frozen=True)
class Part:
    """A file, a zip's member or a workbook's sheet, as named by its records."""

    name: str
    of_bytes: str
    of_reading: str
    has_ids: bool


def parts_of(files: Files, reading: Reading, sheet: str | None) -> list[Part]:
    by_file: dict[str, list[ReadRecord]] = defaultdict(list)
    for record in reading.records:
        by_file[record.file].append(record)
    wanted = {*by_file, *(name.rpartition(" [")[0] for name in by_file)}
    digests = dict(pair for name, data in files for pair in _digests(name, data, wanted, 0))
    parts = []
    for name, records in by_file.items():
        file, own_sheet = (name, sheet) if name in digests else name.removesuffix("]").rpartition(" [")[::2]
        if file in digests:
            digest, is_workbook = digests[file]
            if is_workbook and own_sheet and own_sheet != "*":
                digest = hashlib.sha256(f"{digest} {stage_key(own_sheet)}".encode()).hexdigest()
            parts.append(Part(name, digest, _digest_of_records(records), all(r.record_id for r in records)))
    return parts


def earlier_readings(parts: list[Part], imports: QuerySet[Import]) -> dict[str, dict[str, int]]:
    """The digest of a part's bytes -> that of each reading of them -> the import that took it."""
    known: dict[str, dict[str, int]] = defaultdict(dict)
    stored = Fingerprint.objects.filter(upload__in=imports).order_by("pk")
    for batch in batches(part.of_bytes for part in parts):
        for found in stored.filter(of_bytes__in=batch):
            known[found.of_bytes][found.of_reading] = found.upload_id
    return known


def _digests(name: str, data: bytes, wanted: set[str], depth: int) -> Iterator[tuple[str, tuple[str, bool]]]:
    """Members get the names that the reader gives them. It has already checked their sizes."""
    is_zip = data.startswith(b"PK")
    if name in wanted:
        yield name, (hashlib.sha256(data).hexdigest(), is_zip or data.startswith(b"\xd0\xcf"))
    elif is_zip and depth < limits.MAX_ZIP_DEPTH:
        # A member that cannot be opened gave no records either.
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(BytesIO(data)) as archive:
            for member in archive.infolist():
                path = f"{name}/{member.filename}"[-limits.MAX_NAME_LENGTH :]
                if path in wanted or path.lower().endswith(".zip"):
                    with suppress(Exception), archive.open(member) as stream:
                        yield from _digests(path, stream.read(limits.MAX_UPLOAD_BYTES), wanted, depth + 1)


def _digest_of_records(records: list[ReadRecord]) -> str:
    digest = hashlib.sha256()
    for batch in batches(records, 10_000):
        for name in ("stage", *VALUES):
            column = list(map(attrgetter(name), batch))
            if name == "stage" or not isinstance(column[0], str):
                texts = {value: stage_key(str(value)) for value in set(column)}
                column = list(map(texts.__getitem__, column))
            digest.update("\0".join([*column, ""]).encode(errors="replace"))
    return digest.hexdigest()
