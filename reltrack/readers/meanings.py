"""Ask what an unknown result means. The answer names the word, so it can be remembered without risk."""

import re
from collections.abc import Mapping

from . import limits
from .grid import Cell
from .model import ReadOptions
from .problems import Findings, Unreadable, printable, quote
from .words import word_of

OF_RESULTS = {"fail": "A failure", "pass": "A pass", "exclude": "Neither: keep it as excluded"}
OF_EVENTS = {"fail": "A failure", "pass": "No failure"}


def _key(cell: Cell) -> str:
    return " ".join(re.sub("[;=]", " ", word_of(cell)).split())


class Meanings:
    """The option `meanings`, such as "amber=fail; green=pass"."""

    def __init__(self, options: ReadOptions, findings: Findings, choices: Mapping[str, str]) -> None:
        self.findings, self.choices = findings, choices
        pairs = [pair.rpartition("=") for pair in (options.meanings or "").split(";") if pair.strip()]
        self.told = {_key(word): meaning.strip().casefold() for word, _, meaning in pairs}
        if "" in self.told or not set(self.told.values()) <= OF_RESULTS.keys():
            raise Unreadable('Write the option "meanings" as "amber=fail; green=pass; grey=exclude".')

    def of(self, cell: Cell, file: str) -> str | None:
        """What the user has said of this word, which a notice then repeats."""
        if not self.told or (meaning := self.told.get(_key(cell))) not in self.choices:
            return None
        self.findings.notice(f'{file}: {quote(cell)} was read as "{meaning}", as the option "meanings" says.')
        return meaning

    def ask(self, cell: Cell, message: str) -> bool:
        """Each choice holds the earlier answers too. False for a mere sign, or if the option is full."""
        key = _key(cell)
        earlier = "".join(f"{word}={meaning}; " for word, meaning in self.told.items() if word != key)
        choices = [(f"{earlier}{key}={meaning}", label) for meaning, label in self.choices.items()]
        fits = any(map(str.isalnum, key)) and all(
            printable(value, limits.MAX_NAME_LENGTH) == value for value, _ in choices
        )
        if fits:
            self.findings.ask("meanings", message, choices)
        return fits
