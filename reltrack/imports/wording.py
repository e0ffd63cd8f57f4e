"""Messages name the option that a script would send. On a page there is a field to fill in instead."""

import re

_HINT = re.compile(r' Answer with the option "\w+".*\.$', re.DOTALL)
_COLUMNS = re.compile(r'(?:with|in|as) the option "columns"')
_OPTION = re.compile(r'\b([Tt]he) option "(\w+)"')


def for_page(message: str) -> str:
    message = _COLUMNS.sub("under Columns, below", _HINT.sub("", message))
    return _OPTION.sub(lambda match: f"{match[1]} answer “{match[2].replace('_', ' ')}”", message)
