from pathlib import Path

import pytest

from reltrack.moved import MOVED

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()[1:]
NAMES = [(module, names.split()) for module, names in (line.split(": ") for line in LINES)]


def test_each_is_still_where_it_was():
    moved = [(f"reltrack.{module}", list(names)) for module, names in MOVED.items()]
    missing = [
        f"{module}.{name}"
        for module, names in NAMES + moved
        for name in names
        if not hasattr(__import__(module, fromlist=[name]), name)
    ]
    assert missing == []


def test_a_name_that_never_was_there_is_an_ordinary_error():
    with pytest.raises(ImportError):
        from reltrack.api.authentication import Nothing  # noqa: F401
