"""The stages of an upload: which one each row belongs to, and their order."""

import itertools
import re
from collections.abc import Sequence

from .counting.stage_order import order_stages
from .model import ReadOptions, ReadRecord, stage_key, tidy
from .problems import Findings, quote
from .table import Table


class Stages:
    """Stage names in the order first seen, each in its first spelling."""

    def __init__(self, options: ReadOptions, findings: Findings) -> None:
        self.options, self.findings = options, findings
        self._spellings: dict[str, str] = {}
        self.numbers: dict[str, int] = {}
        self.clock_order: list[str] = []
        self.baselines: set[str] = set()

    @property
    def names(self) -> list[str]:
        return list(self._spellings.values())

    def add(self, name: str) -> str:
        name = tidy(name)
        return name and self._spellings.setdefault(stage_key(name), name)

    def chosen(self, file: str) -> str:
        """The stage for records that name none."""
        if not self.options.stage:
            self.findings.ask("stage", f"{file} has records that name no stage. Which stage are they from?")
        return self.add(self.options.stage or "")

    def fill(self, table: Table, names: list[str | None]) -> list[str | None]:
        """Give each row its stage. `names` has "" for a blank cell and None for a bad one."""
        named = [name for name in names if name]
        distinct = set(named)
        wanted = self.options.stage
        if not named:
            return [self.chosen(table.file)] * len(names)
        if "" not in names:
            if wanted and {stage_key(name) for name in distinct} != {stage_key(wanted)}:
                table.notice(
                    f"every row names its own stage, so the chosen stage {quote(wanted)} was not used."
                )
            return names
        first = names.index("")
        answer = self.options.blank_stage
        # Merged cells, saved as text, name each stage once at the top of its block.
        like_merged = first > 0 and len(distinct) == len(named)
        blocks = sum(bool(name) and below == "" for name, below in itertools.pairwise(names))
        if not answer and like_merged and blocks > 1 and not wanted:
            answer = "above"
        if answer == "chosen" or (not answer and wanted and not like_merged):
            stage = self.chosen(table.file)
            table.notice(f"{names.count(''):,} row(s) with no stage were put in {quote(stage)}.")
            return [stage if name == "" else name for name in names]
        if answer != "above":
            message = f"Row {table.rows[first]} of {table.file} names no stage. Where do such rows belong?"
            self.findings.ask("blank_stage", message)
        else:
            table.notice(f"{names.count(''):,} row(s) with no stage were given the stage named above them.")
        above: str | None = ""
        for index, name in enumerate(names):
            if name != "":
                above = name
            elif answer == "above" and above != "":
                names[index] = above
            elif answer or not like_merged:
                table.problem(index, "stage", "The stage is blank.")
        return names

    def in_order(self, records: Sequence[ReadRecord]) -> list[str]:
        """The names, oldest first."""
        names = self.names
        alike: dict[str, str] = {}
        for name in names:
            # A mark between digits matters: 1.11 is not 11.1.
            key = re.sub(r"(?<!\d)[\W_]|[\W_](?!\d)", "", stage_key(name))
            if (first := alike.setdefault(key, name)) != name:
                self.findings.notice(
                    f"{quote(first)} and {quote(name)} are two stages. Is one a misspelling?"
                )
        stated = self.clock_order if len(self.clock_order) == len(names) else None
        if all(name in self.numbers for name in names):
            stated = sorted(names, key=self.numbers.__getitem__)
        return order_stages(names, stated, records, self.options.stage_order, self.findings)
