"""One row of the grid: what was typed, how it was read, and what stands in the way of saving it."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from reltrack.programs.models import Product
from reltrack.programs.rules import outcome_errors, stored_time
from reltrack.readers import numbers, stage_key, units
from reltrack.readers.model import tidy
from reltrack.readers.problems import BadCell, quote

COLUMNS = ("stage", "size", "failures")


@dataclass
class Question:
    name: str
    text: str
    choices: Mapping[str, str]
    answer: str | None


@dataclass
class Row:
    cells: dict[str, str] = field(default_factory=lambda: dict.fromkeys(COLUMNS, ""))
    values: dict[str, Any] = field(default_factory=dict)  # The record's, once the counts are read and sound.
    errors: dict[str, str] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    effect: str = ""

    @property
    def name(self) -> str:
        return tidy(self.cells["stage"])

    @property
    def key(self) -> str:
        return stage_key(self.name)

    @property
    def has_counts(self) -> bool:
        return bool(self.cells["size"] or self.cells["failures"])

    @property
    def is_blocked(self) -> bool:
        return bool(self.errors) or any(question.answer is None for question in self.questions)

    def shown(self) -> list[tuple[str, str, str | None]]:
        return [(column, self.cells[column], self.errors.get(column)) for column in COLUMNS]

    def ask(self, answers: Mapping[str, Any], text: str, **choices: str) -> str | None:
        """The answer, if one was given. It is tied to the wording, so it lapses when the facts change."""
        name = f"answer-{hashlib.sha256(text.encode()).hexdigest()[:12]}"
        answer = answers.get(name) if answers.get(name) in choices else None
        self.questions.append(Question(name, text, choices, answer))
        return answer


def read_counts(rows: Sequence[Row], product: Product, answers: Mapping[str, Any]) -> None:
    """Give each row its `values`, or its errors."""
    sizes = _read_column(rows, "size", product.time_unit if product.timed else None, answers)
    failures = _read_column(rows, "failures", None, answers)
    for row, size, failed in zip(rows, sizes, failures, strict=True):
        if size is not None and failed is not None:
            trials, time = (None, size) if product.timed else (size, None)
            for name, message in outcome_errors(product.kind, trials, time, failed, False).items():
                row.errors["failures" if name == "failures" else "size"] = message
            if not row.errors:
                row.values = {"trials": trials, "time": time, "failures": failed}


def _read_column(rows: Sequence[Row], column: str, unit: str | None, answers: Mapping[str, Any]) -> list[Any]:
    """1,500 is read by the decimal mark that the column's other cells prove. Failing that, it is asked once."""
    proven, _ = numbers.decimal_evidence((row.cells[column] for row in rows), whole=False)
    mark, asked = next(iter(proven)) if len(proven) == 1 else None, False
    kind = "failures" if column == "failures" else "times" if unit else "trials"
    values: list[Any] = []
    for row in rows:
        text = row.cells[column]
        try:
            readings = _readings(text, unit)
        except BadCell as error:
            row.errors[column] = str(error)
            readings = {}
        if len(set(readings.values())) > 1:
            if not mark and not asked:
                choices = {each: f"{Decimal(n).normalize():f} {unit or ''}" for each, n in readings.items()}
                question = f"Which is {quote(text)}? The other {kind} will be read likewise."
                mark, asked = row.ask(answers, question, **choices), True
            values.append(readings.get(mark or ""))
        else:
            values.append(next(iter(readings.values()), None))
    return values


def _readings(text: str, unit: str | None) -> dict[str, Decimal | int]:
    """The cell's value under each decimal mark that gives it one."""
    readings = {}
    for mark in ("point", "comma"):
        with suppress(BadCell):
            readings[mark] = _read(text, mark, unit)
    # This raises, and the mark that fits the cell has the message that says why.
    proven, _ = numbers.decimal_evidence([text], whole=False)
    return readings or {"point": _read(text, next(iter(proven), "point"), unit)}


def _read(text: str, mark: str, unit: str | None) -> Decimal | int:
    if unit is None:
        return numbers.parse_count(text, mark)
    number, stated = numbers.split_unit(text)
    time = numbers.scaled(numbers.parse_number(number, mark), units.factor(stated or unit, unit))
    return stored_time(numbers.checked_time(time, text))
