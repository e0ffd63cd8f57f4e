"""Check the options before any file is read."""

import codecs
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from . import limits
from .model import CHOICES, ReadOptions, tidy
from .problems import Findings, printable, quote
from .units import UNIT_WORDS

NO_OPTIONS = ReadOptions()
MAX_ORDER_LENGTH = 100_000  # of the option `stage_order`, which holds many names
_TIME_IS = {"cumulative": "reading", "per_run": "duration"}  # `times` is the older name of `time_is`


def checked_options(options: ReadOptions, findings: Findings) -> ReadOptions:
    """The options with blanks as None and the unit in its usual spelling."""
    values: dict[str, Any] = {}
    for name in (field.name for field in fields(options) if field.name != "columns"):
        text = tidy(str(getattr(options, name) or ""))
        values[name] = text or None
        length = MAX_ORDER_LENGTH if name == "stage_order" else limits.MAX_NAME_LENGTH
        if text and name in CHOICES and text not in CHOICES[name]:
            findings.problem(
                "", None, "", f'The option "{name}" is {" or ".join(CHOICES[name])}, not {quote(text)}.'
            )
        elif printable(text, length) != text:
            message = f'The option "{name}" must be plain text of at most {length:,} characters.'
            findings.problem("", None, "", message)
    values["time_is"] = values["time_is"] or _TIME_IS.get(values["times"])
    if unit := values["time_unit"]:
        values["time_unit"] = UNIT_WORDS.get(unit.casefold(), unit)
    if encoding := values["encoding"]:
        try:
            b"test".decode(encoding, errors="ignore")
            if codecs.lookup(encoding).name in ("punycode", "unicode-escape", "raw-unicode-escape"):
                raise LookupError(encoding)
        except (LookupError, ValueError):
            findings.problem(
                "", None, "", f'The option "encoding" names no known encoding: {quote(encoding)}.'
            )
    columns = options.columns or {}
    if not isinstance(columns, Mapping) or not all(
        isinstance(x, str) for pair in columns.items() for x in pair
    ):
        findings.problem("", None, "", 'The option "columns" must map each header to the name of a field.')
    findings.raise_if_any()
    return replace(options, **values)
