"""Which sheets of a workbook to read, and whether their names are stages."""

from dataclasses import dataclass, replace

from ..model import ReadOptions, stage_key
from ..problems import Findings, Unreadable, quote
from .names import is_summary, stage_in, stages_in
from .rebuild import with_stage
from .sheet import Sheet, listed

ALL, AS_STAGES = "*", "*stages"


@dataclass(frozen=True, eq=False)
class Tab:
    """A sheet of a workbook, and the plain tables that it has become."""

    name: str
    tables: list[Sheet]

    @property
    def is_usable(self) -> bool:
        return self.tables[0].header.score[0]

    @property
    def stages(self) -> set[str]:
        return {stage_key(stage) for table in self.tables for stage in table.stages()}

    @property
    def is_one_stage(self) -> bool:
        """Could its name be its stage? Then its rows name no other."""
        names = {stage_key(self.name), stage_key(stage_in(self.name) or "")}
        return not is_summary(self.name) and all(s in names or is_summary(s) for s in self.stages)


def choose_sheets(file: str, tabs: list[Tab], options: ReadOptions, findings: Findings) -> list[Sheet]:
    wanted = options.sheet
    usable = [tab for tab in tabs if tab.is_usable]
    if wanted and wanted not in (ALL, AS_STAGES):
        if named := [tab for tab in tabs if stage_key(tab.name) == stage_key(wanted)]:
            return named[0].tables
        message = f"{file} has no sheet {quote(wanted)} with anything in it. Which sheet holds the results?"
        raise _ask(message, usable or tabs, findings)
    usable = [tab for tab in usable if not tab.tables[0].grid.hidden] or usable
    details = [tab for tab in usable if not _sums_up(tab, usable)] or usable
    staged = [tab for tab in details if tab.is_one_stage]
    stages = stages_in([tab.name for tab in staged]) or {}
    has_unread_stage = any(stage_in(tab.name) and not tab.is_usable for tab in tabs)
    if wanted == AS_STAGES and staged:
        chosen, stages = staged, stages or {tab.name: tab.name for tab in staged}
    elif len(details) > 1 and len(stages) == len(details) and not options.stage and not has_unread_stage:
        chosen = details
    elif len(tabs) == 1 or len(usable) == 1 or (usable and wanted == ALL):
        chosen, stages = details or tabs, {} if options.stage or len(details) < 2 else stages
    else:
        raise _ask(f"{file} has several sheets. Which holds the results?", usable or tabs, findings)
    if others := [quote(tab.name) for tab in tabs if tab not in chosen]:
        findings.notice(f"{file}: sheets not read: {', '.join(others[:20])}.")
    if stages:
        findings.notice(f"{file}: the sheets were read as the stages {listed(stages.values())}.")
    return [_of_stage(table, stages.get(tab.name)) for tab in chosen for table in tab.tables]


def _sums_up(tab: Tab, tabs: list[Tab]) -> bool:
    """Is it named as a summary, with no stage that the other sheets lack?"""
    if not is_summary(tab.name):
        return False
    others = [other for other in tabs if not is_summary(other.name)]
    known = {
        stage_key(name)
        for other in others
        for name in (other.name, stage_in(other.name) or "", *other.stages)
    }
    return all(stage in known or is_summary(stage) for stage in tab.stages)


def _ask(message: str, tabs: list[Tab], findings: Findings) -> Unreadable:
    choices = [(tab.name, tab.name) for tab in tabs]
    usable = [tab for tab in tabs if tab.is_usable]
    if len(usable) > 1:
        choices.append((ALL, "All of these sheets"))
        if names := [tab.name for tab in usable if tab.is_one_stage]:
            choices.insert(0, (AS_STAGES, f"Each of these is a stage: {listed(names)}"))
    findings.ask("sheet", message, choices)
    return Unreadable()


def _of_stage(table: Sheet, stage: str | None) -> Sheet:
    if not stage or table.stages():
        return table
    grid = table.grid
    if "stage" in table.header.fields:  # but it is empty
        blanked = ["" if table.field(text) == "stage" else text for text in table.header.headers]
        row = table.header.row
        grid = replace(grid, rows=lambda: ((n, [*blanked] if n == row else c) for n, c in table.grid.rows()))
    return table.of(with_stage(grid, table.header.row, stage)) or table
