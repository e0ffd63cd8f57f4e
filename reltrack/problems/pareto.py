"""Failures by mode and stage, the commonest mode first."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Min, QuerySet, Sum

from reltrack.problems.models import Problem, mode_key, spellings_of
from reltrack.programs.models import Outcome, Product
from reltrack.web import charts

CHARTED_MODES = 12
UNRECORDED = "Mode not recorded"


@dataclass(frozen=True)
class Mode:
    name: str  # Empty for failures without a recorded mode.
    failures: int
    by_stage: list[int]
    cumulative_share: float
    first_seen_at: datetime | None = None

    @property
    def label(self) -> str:
        return self.name or UNRECORDED


@dataclass(frozen=True)
class Pareto:
    stages: list[str]
    modes: list[Mode]

    @property
    def failures(self) -> int:
        return sum(mode.failures for mode in self.modes)

    @property
    def summary(self) -> str:
        if not self.modes:
            return "No failure has been recorded."
        named = [mode for mode in self.modes if mode.name]
        if not named:
            return (
                "No failure has a failure mode yet. Add that column to the lab's files, or edit the records."
            )
        top = named[0]
        tied = sum(mode.failures == top.failures for mode in named) > 1
        last_seen = self.stages[max(i for i, count in enumerate(top.by_stage) if count)]
        return (
            f"“{top.name}” is {'one of the commonest failure modes' if tied else 'the commonest failure mode'}, "
            f"with {top.failures:,} of {self.failures:,} failures. It was last seen in “{last_seen}”."
        )

    def with_recent_stages(self) -> "Pareto":
        """The same counts, with old stages pooled so that each stage shown has a colour of its own."""
        pooled = len(self.stages) - len(charts.PALETTE) + 1
        if pooled < 2:
            return self
        modes = [
            Mode(m.name, m.failures, [sum(m.by_stage[:pooled]), *m.by_stage[pooled:]], m.cumulative_share)
            for m in self.modes
        ]
        return Pareto([f"{pooled} earlier stages", *self.stages[pooled:]], modes)


def merged_names(product: Product) -> dict[str, str]:
    """The name under which each mode counts, by its key, for the modes that someone has worked on."""
    worked_on = Problem.objects.filter(product=product, automatic=False)
    rows = {
        row.pk: row for row in worked_on.values_list("pk", "key", "failure_mode", "merged_into", named=True)
    }
    names = {}
    for row in rows.values():
        root = row
        while root.merged_into in rows:
            root = rows[root.merged_into]
        names[row.key] = root.failure_mode
    return names


def records_of(problem: Problem) -> QuerySet[Outcome]:
    """Its failed records, under any of its spellings."""
    merged = [key for key, name in merged_names(problem.product).items() if mode_key(name) == problem.key]
    spellings = spellings_of(problem.product, {problem.key, *merged})
    stages = problem.product.stages.all()
    return Outcome.objects.filter(stage__in=stages, failures__gt=0, failure_mode__in=spellings)


def pareto_of(product: Product) -> Pareto:
    """Excluded records do not count. Modes that were merged, or differ only in case or spacing, are one."""
    stages = dict(product.stages.values_list("pk", "name"))
    groups = (
        Outcome.objects.filter(stage__in=stages, excluded=False, failures__gt=0)
        .values_list("failure_mode", "stage")
        .annotate(total=Sum("failures"), arrived=Min("created_at"))
        .order_by("-total", "failure_mode")
    )
    names = merged_names(product)
    counts: dict[str, Counter[int]] = defaultdict(Counter)
    first_seen: dict[str, datetime] = {}
    for spelling, stage, failures, arrived in groups:
        name = names.setdefault(mode_key(spelling), " ".join(spelling.split()))
        counts[name][stage] += failures
        first_seen[name] = min(arrived, first_seen.get(name, arrived))
    total, so_far, modes = sum(count.total() for count in counts.values()), 0, []
    for name, count in sorted(counts.items(), key=lambda item: (-item[1].total(), item[0])):
        so_far += count.total()
        by_stage = [count[stage] for stage in stages]
        modes.append(Mode(name, count.total(), by_stage, so_far / total, first_seen[name]))
    return Pareto(list(stages.values()), modes)


def pareto_chart(pareto: Pareto) -> charts.Figure:
    modes, rest = pareto.modes[:CHARTED_MODES], pareto.modes[CHARTED_MODES:]
    if rest:
        by_stage = [sum(column) for column in zip(*(mode.by_stage for mode in rest), strict=True)]
        modes = [*modes, Mode(f"{len(rest):,} more", sum(by_stage), by_stage, 1.0)]
    traces = [
        {
            "type": "bar",
            "name": charts.plain(charts.shortened(stage)),
            "x": list(range(len(modes))),
            "y": [mode.by_stage[column] or None for mode in modes],
            "hoverinfo": "y+name",
            "marker": {"color": color, "line": {"color": "#fff", "width": 1}},
        }
        for column, (stage, color) in enumerate(zip(pareto.stages, charts.PALETTE, strict=False))
    ]
    shares = [(place, m.cumulative_share, f"{m.cumulative_share:.0%}") for place, m in enumerate(modes)]
    traces.append(charts.scatter("Cumulative share", shares, color=charts.INK, yaxis="y2"))
    return charts.figure(
        traces,
        charts.named_axis("Failure mode", [mode.label for mode in modes]),
        charts.axis("Failures", dtick=1 if max(mode.failures for mode in modes) < 8 else None),
        yaxis2=charts.percent_axis(
            "Cumulative share",
            overlaying="y",
            side="right",
            range=[0, 1.05],
            showgrid=False,
            dtick=0.25,
            tickmode="linear",
        ),
        barmode="stack",
    )
