"""`Idempotency-Key`: a request that is sent again gets its first answer, and stores nothing."""

import hashlib
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from reltrack.imports.models import BUSY, KEPT, Import, Receipt, Status
from reltrack.imports.originals import Files
from reltrack.readers import stage_key

HEADER = "Idempotency-Key"
MAX_KEY_LENGTH = 255


class KeyUsedError(Exception):
    """Another request with the same key got there first."""


def for_request(key: str, upload: Import, files: Files, options: Mapping[str, Any]) -> Receipt:
    """An unsaved receipt. Each sender has, for each source and each sample, separate keys."""
    if len(key) > MAX_KEY_LENGTH:
        raise ValidationError(f"The {HEADER} can have at most {MAX_KEY_LENGTH} characters.")
    given = {name: value for name, value in options.items() if value}
    scope = upload.sender_id, stage_key(given.pop("source", "")), given.pop("sample", None), key
    digests = sorted(hashlib.sha256(data).hexdigest() for _, data in files)
    return Receipt(product=upload.product, key=_digest(scope), files=_digest(digests), options=given)


def earlier(receipt: Receipt) -> Receipt | None:
    """The receipt of the first request with this key, which must have been for the same thing."""
    first = Receipt.objects.filter(product=receipt.product, key=receipt.key).select_related("upload").first()
    if first is None:
        return None
    if first.upload and first.upload.status not in (*BUSY, *KEPT, Status.NOTHING_NEW):
        first.delete()  # It was accepted for the background, and turned down there.
        return None
    # A script that starts over has yet to add the answers that it was asked for.
    differing = [name for name, value in receipt.options.items() if first.options.get(name) != value]
    if first.files != receipt.files or differing:
        what = "other files" if first.files != receipt.files else f'another "{differing[0]}"'
        raise ValidationError(
            f"This {HEADER} was already used, with {what}. Give each upload a key of its own."
        )
    return first


def issue(receipt: Receipt, upload: Import, answer: Mapping[str, Any]) -> None:
    """Call it in the transaction that saves the import, so that of two racing requests one is rolled back."""
    receipt.upload, receipt.answer = upload if upload.pk else None, answer
    try:
        with transaction.atomic():
            receipt.save()
    except IntegrityError:
        raise KeyUsedError from None


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()
