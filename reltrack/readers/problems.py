"""Why an upload was refused: faults to mend, and questions to answer."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import NoReturn

from . import limits
from .model import CHOICES, Column, Question


@dataclass(frozen=True)
class Problem:
    """A fault. `row` is the line or sheet row that the user sees, or None; `column` is the header, or ""."""

    file: str
    row: int | None
    column: str
    message: str

    def __str__(self) -> str:
        place = (self.file, self.row and f"row {self.row}", self.column and f'column "{self.column}"')
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class ReadError(ValueError):
    """Nothing was read. There is at least one problem or question."""

    rows = 0  # how many had been read

    def __init__(
        self,
        problems: Sequence[Problem] = (),
        questions: Sequence[Question] = (),
        columns: Sequence[Column] = (),
        problem_count: int = 0,
    ) -> None:
        self.problems = list(problems)
        self.questions = list(questions)
        self.columns = list(columns)
        self.problem_count = max(problem_count, len(problems))
        super().__init__(self.problems, self.questions, self.columns, self.problem_count)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems]
        if unlisted := self.problem_count - len(self.problems):
            lines.append(f"... and {unlisted:,} more.")
        return "\n".join(lines + [question.message for question in self.questions])


class Unreadable(Exception):
    """The rest of this file cannot be read; the other files of the upload still can."""

    def __init__(self, message: str = "", row: int | None = None, column: str = "") -> None:
        super().__init__(message)
        self.message, self.row, self.column = message, row, column


class BadCell(Exception):
    """A cell's value is wrong. Whoever reads the column adds the row."""


class Findings:
    """Collects everything that there is to say about one upload, so that the user hears it all at once."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.problem_count = 0
        self.questions: dict[str, Question] = {}
        self.changeable: dict[str, Question] = {}
        self.columns: dict[tuple[str, str | None], Column] = {}
        self.notices: list[str] = []
        self.hints: set[str] = set()  # what the headers said, for the steps that see only records
        self._rows = 0

    def problem(self, file: str, row: int | None, column: str, message: str) -> None:
        self.problem_count += 1
        if len(self.problems) < limits.MAX_PROBLEMS:
            self.problems.append(Problem(file, row, column, message))

    def unreadable(self, file: str, error: Unreadable) -> None:
        # Without a message, the cause is already among the problems or questions.
        if error.message:
            self.problem(file, error.row, error.column, error.message)

    def ask(self, option: str, message: str, choices: Sequence[tuple[str, str]] = ()) -> None:
        choices = list(choices or CHOICES.get(option, {}).items())
        values = f" ({' or '.join(value for value, _ in choices[:10])})" if choices else ""
        question = Question(option, f'{message} Answer with the option "{option}"{values}.', choices)
        self.questions.setdefault(option, question)

    def offer(self, option: str, message: str, chosen: str, choices: Sequence[tuple[str, str]] = ()) -> None:
        """Say how something was read that could also be read otherwise."""
        choices = list(choices or CHOICES[option].items())
        self.changeable.setdefault(option, Question(option, message, choices, chosen))

    def settle(
        self, option: str, message: str, answer: str | None, choices: Sequence[tuple[str, str]] = ()
    ) -> str:
        """Offer the answer for change; or, if there is none, ask for it and stop reading this file."""
        if not answer:
            self.ask(option, message, choices)
            raise Unreadable
        self.offer(option, message, answer, choices)
        return answer

    def notice(self, message: str) -> None:
        if len(self.notices) < limits.MAX_PROBLEMS and message not in self.notices:
            self.notices.append(message)

    def count_rows(self, file: str, rows: int) -> None:
        self._rows += rows
        if self._rows > limits.MAX_ROWS:
            self.refuse(file, f"The upload has more than {limits.MAX_ROWS:,} rows. Send it in parts.")

    def refuse(self, file: str, message: str) -> NoReturn:
        """Stop the whole upload now."""
        self.problems.insert(0, Problem(file, None, "", message))
        self.problem_count += 1
        raise self._error()

    def raise_if_any(self) -> None:
        if self.problems or self.questions:
            raise self._error()

    def _error(self) -> ReadError:
        problems = sorted(self.problems, key=lambda problem: (problem.file, problem.row or 0))
        questions, columns = list(self.questions.values()), list(self.columns.values())
        error = ReadError(problems, questions, columns, self.problem_count)
        error.rows = self._rows
        return error


@contextmanager
def only_read_errors() -> Iterator[None]:
    """The last line of defence: a fault of ours is logged, and the upload is refused whole."""
    try:
        yield
    except ReadError:
        raise
    except Exception as error:
        logging.getLogger(__name__).exception("A reader failed")
        message = "The upload could not be read, for a reason that is in the log. Try saving it as CSV."
        raise ReadError([Problem("", None, "", message)]) from error


def printable(text: str, length: int) -> str:
    """Foreign text, shortened and without what a database or a JSON encoder would refuse."""
    text = text if len(text) <= length else text[: length - 1] + "…"
    return text.replace("\0", "").encode(errors="replace").decode()


def quote(value: object) -> str:
    return f'"{printable(str(value).strip(), 60)}"'


def listed(names: Iterable[str]) -> str:
    first = list(islice(dict.fromkeys(names), 9))
    return ", ".join(map(quote, first[:8])) + ", ..." * (len(first) > 8)
