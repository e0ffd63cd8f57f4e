"""Recognise files that were imported before, alone, in a batch or inside a zip."""

import hashlib
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from operator import attrgetter
from typing import TYPE_CHECKING

from django.db.models import QuerySet

from reltrack.formatting import counted
from reltrack.imports.models import Fingerprint, Import
from reltrack.imports.originals import Files
from reltrack.programs.bulk import VALUES, batches
from reltrack.programs.models.source import Mode
from reltrack.readers import Reading, ReadRecord, limits, model, shared_rows, stage_key

if TYPE_CHECKING:
    from reltrack.imports.outcomes.plan import OutcomePlan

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


def leave_out_known_files(plan: "OutcomePlan") -> None:
    """Without a source, a file that the product already has adds nothing."""
    parts = plan.parts
    known = earlier_readings(parts, plan.holdings.imports)
    same = [part for part in parts if part.of_reading in known[part.of_bytes]]
    # Where a file with ids is now read differently, the ids show what differs.
    differing = [
        p for p in parts if known[p.of_bytes] and p.of_reading not in known[p.of_bytes] and not p.has_ids
    ]
    if plan.options.get("overlap") == "replace" and not differing:
        # Unless it is the latest import over again, an older file is to take the place of newer ones.
        latest = plan.holdings.imports.values_list("pk", flat=True).first()
        if any(known[part.of_bytes].get(part.of_reading) != latest for part in parts):
            same = []
    if differing:
        earlier = plan.holdings.label(max(known[differing[0].of_bytes].values()))
        message = (
            f"{differing[0].name} was already imported as {earlier}, into another stage or with other "
            "answers. If that was a mistake, undo that import first."
        )
        plan.decide(plan.options, "same_file", message, CHOICES)
    again = plan.options.get("same_file") == "add"
    skipped = {part.name for part in (*same, *differing) if part.has_ids or not again}
    if skipped:
        first = next(part for part in parts if part.name in skipped)
        earlier = plan.holdings.label(max(known[first.of_bytes].values()))
        if len(skipped) == 1:
            plan.notices.append(f"{first.name} was already imported as {earlier}, and adds nothing.")
        else:
            plan.notices.append(
                f"{counted(len(skipped), 'file')} were already imported and add nothing, "
                f"such as {first.name} in {earlier}."
            )
        plan.new = [record for record in plan.new if record.file not in skipped]
        plan.counts["already_stored"] += len(plan.reading.records) - len(plan.new)
    if not differing and (plain := next((part for part in same if not part.has_ids), None)):
        message = f"Is {plain.name} the same results again, or did other tests give an identical file?"
        plan.decide({"same_file": "skip"} | plan.options, "same_file", message, CHOICES)
    if again and any(not part.has_ids for part in (*same, *differing)):
        plan.options.setdefault("overlap", "all")
    plan.fingerprints = [(part.of_bytes, part.of_reading) for part in parts if part.name not in skipped]


def leave_out_shared_rows(plan: "OutcomePlan") -> None:
    """Two files of one upload may be versions of one sheet."""
    if shared := shared_rows.shared_rows(plan.new, plan.reading.layout):
        message = shared_rows.describe(shared)
        # Among new results every row counts, unless the sender says otherwise.
        adds = plan.mode == Mode.ADD and "copies" not in plan.options and not plan.by_hand
        if adds:
            plan.notices.append(f"{message} Each is counted.")
        options = plan.options | ({"copies": "each"} if adds else {})
        if plan.decide(options, "copies", message, model.CHOICES["copies"]) == "once":
            plan.new = shared_rows.without(plan.new, shared)
            plan.notices.append(f"{message} They are counted once.")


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
