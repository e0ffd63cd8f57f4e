"""Show beside each choice of a question what the upload would then come to, by reading it that way."""

from collections.abc import Callable
from dataclasses import replace

from ..model import Question, ReadOptions
from ..problems import ReadError, printable

# Of all the readings together, so that a question about a large file comes as quickly as an answer would.
_MAX_READINGS = 24
_MAX_ROWS = 300_000
_MAX_BYTES = 20_000_000


def add_totals(
    error: ReadError, options: ReadOptions, totals: Callable[[ReadOptions], str], size: int
) -> None:
    """`totals` reads the upload, of `size` bytes, with other options and says what it comes to."""
    left = min(_MAX_READINGS, _MAX_ROWS // max(error.rows, 1), _MAX_BYTES // max(size, 1))

    def outcome(answers: dict[str, str]) -> str:
        nonlocal left
        assumed = ""
        while left > 0:
            left -= 1
            try:
                return totals(replace(options, **answers)) + assumed  # type: ignore[arg-type]
            except ReadError as refusal:
                left = min(left, _MAX_ROWS // max(refusal.rows, 1))
                more = {q.option: _first_answer(q) for q in refusal.questions if q.option not in answers}
                if not more and refusal.problems:
                    return f"refused: {printable(refusal.problems[0].message, 120)}"
                if not more or not all(more.values()):
                    break
                if more.keys() - {"stage", "date_order"}:
                    assumed = ", with the first choice of each other question"
                answers = answers | more
        return ""

    for index, question in enumerate(error.questions):
        if len(question.choices) <= left:
            outcomes = [
                (value, label, outcome({question.option: value})) for value, label in question.choices
            ]
            choices = [(value, f"{label} → {text}" if text else label) for value, label, text in outcomes]
            error.questions[index] = replace(question, choices=choices)


def _first_answer(question: Question) -> str:
    if question.option == "stage":
        return "(stage)"
    return question.choices[0][0] if question.choices else ""
