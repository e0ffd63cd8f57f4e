"""The files of an import, as they were sent. They live in the database: web and workers share no disk."""

import hashlib
import zlib
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.http import content_disposition_header

from reltrack.imports.models import Chunk, Import, Original
from reltrack.readers import MAX_UPLOAD_BYTES

Files = Sequence[tuple[str, bytes]]

MAX_FILES = settings.DATA_UPLOAD_MAX_NUMBER_FILES
TOO_LARGE = f"The upload is larger than {MAX_UPLOAD_BYTES // 10**6} MB. Send it in parts, or zip it."
TOO_MANY = f"One upload takes at most {MAX_FILES} files. Zip them, and send the zip."
_CHUNK_BYTES = 2**20
_NAME_LENGTH = 180


def uploaded_files(request: HttpRequest) -> list[tuple[str, bytes]]:
    uploads: list[UploadedFile] = request.FILES.getlist("file")
    if sum(upload.size or 0 for upload in uploads) > MAX_UPLOAD_BYTES:
        raise ValidationError(TOO_LARGE)
    files: dict[str, bytes] = {}
    for upload in uploads:
        data = upload.read()
        name = first_choice = (upload.name or "file")[-_NAME_LENGTH:]
        path, number = PurePosixPath(first_choice), 1
        while files.setdefault(name, data) != data:  # Each record names its file, so names must differ.
            number += 1
            name = f"{path.stem} ({number}){path.suffix}"
    return list(files.items())


def name_of(files: Files) -> str:
    return files[0][0] + (f" and {len(files) - 1} more" if len(files) > 1 else "")


def keep(upload: Import, files: Files) -> None:
    for name, data in files:
        original = upload.files.create(name=name, size=len(data), sha256=hashlib.sha256(data).hexdigest())
        for start in range(0, len(data), _CHUNK_BYTES):
            original.chunks.create(data=zlib.compress(data[start : start + _CHUNK_BYTES], 1))


def load(upload: Import) -> Files:
    return [(original.name, b"".join(_pieces(original))) for original in upload.files.all()]


def download(original: Original) -> StreamingHttpResponse:
    """Always an attachment of no particular type: a browser must not run what a lab sent."""
    headers = {
        "Content-Disposition": content_disposition_header(True, original.name),
        "Content-Length": original.size,
        "X-Content-Type-Options": "nosniff",
    }
    return StreamingHttpResponse(_pieces(original), content_type="application/octet-stream", headers=headers)


def _pieces(original: Original) -> Iterator[bytes]:
    for pk in list(original.chunks.values_list("pk", flat=True)):
        yield zlib.decompress(Chunk.objects.get(pk=pk).data)
