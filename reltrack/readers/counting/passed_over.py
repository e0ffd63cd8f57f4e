"""Name each unread column that looks as if it bore on the count."""

from ..headers import MEASURES, parse_header
from ..model import ReadOptions
from ..problems import quote
from ..table import Table
from ..words import FAIL, NO, NO_VERDICT, PASS, UNFINISHED, YES, word_of
from .cues import says
from .rows import Rows
from .schema import OUTCOMES

_CUES = ("result", "failure", "success", "units", "retest", "valid", "invalid", "relevant", "irrelevant")


def name_unread_columns(rows: Rows, table: Table, options: ReadOptions) -> None:
    for title, position in table.unread.items():
        header = parse_header(title)
        if title in table.used or header.is_percent:
            continue
        words = {word_of(str(cell)) for cell in table.distinct(position)} - {""}
        field, _ = OUTCOMES.meaning(header) or ("", 0)
        is_named = (
            field in MEASURES
            or word_of(title) in NO_VERDICT | UNFINISHED
            or (says(title, *_CUES) and not says(title, "not_a_count"))
        )
        is_flag = words <= YES | NO and not all(map(str.isdigit, words))
        is_plural = bool(rows.time) and header.name.endswith("s") and all(map(str.isdigit, words))  # "Pumps"
        if words and (is_named or is_flag or is_plural or words <= PASS | FAIL):
            table.notice(f"the column {quote(title)} was not used.")
