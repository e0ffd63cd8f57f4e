"""Fan's ordering of the outcomes (x, y) of two binomial samples.

The limit of a set S of outcomes is inf{p1 − p2 : P(S) ≥ α}. S grows from (n1, 0). A candidate is an outcome
whose better neighbours are in S; its score is the limit of S with it added. The best candidate enters, and
its score is its confidence limit.

Scores only fall as S grows. So a floor is lowered through the values of d = p1 − p2, one product of arrays
estimates the scores above it, and only the leader and its close rivals are solved for.
"""

from collections.abc import Iterator

import numpy as np

from estimation.difference._surface import Panel

Candidate = tuple[tuple[int, int], ...]

_TIE = 1e-9
_FLOORS_PER_PANEL = 12
_LAST_NEWTON_STEP = 1e-7  # The error left after such a step is about 1e-12.
_MAX_NEWTON_STEPS = 20


def fan_limit(x: int, n1: int, y: int, n2: int, alpha: float) -> float:
    limit = next(limit for candidate, limit in ranked_outcomes(n1, n2, alpha) if (x, y) in candidate)
    # The sign decides whether a change helped, so rounding error must not.
    return 0.0 if abs(limit) < 1e-12 else limit


def ranked_outcomes(n1: int, n2: int, alpha: float) -> Iterator[tuple[Candidate, float]]:
    """Every outcome with its limit, best first. With equal sizes, mirror images come together."""
    staircase = _Staircase(n1, n2)
    panels_per_side = max(n1, n2, 24) // 3
    ceiling = 1.0
    for index in range(panels_per_side, -panels_per_side, -1):
        low, high = (index - 1) / panels_per_side, index / panels_per_side
        frontier = _Frontier(staircase, Panel(n1, n2, low, high), alpha)
        for floor in np.linspace(high, low, _FLOORS_PER_PANEL + 1)[1:].tolist():
            # Look a little below the floor, so as to see everything that ties with a score above it.
            frontier.screen_at(floor - 2 * _TIE)
            while (scores := frontier.scores(ceiling)) and (best := max(scores.values())) >= floor:
                tied = [candidate for candidate, score in scores.items() if score >= best - _TIE]
                winner = max(tied, key=staircase.precedence)
                ceiling = max(scores[winner], -1.0)
                yield winner, ceiling
                frontier.admit(winner)
            ceiling = min(ceiling, floor)
    while candidates := staircase.candidates():
        staircase.admit(candidates[0])
        yield candidates[0], -1.0


class _Staircase:
    """The outcomes admitted so far: those with y < heights[x]."""

    def __init__(self, n1: int, n2: int) -> None:
        self._n1, self._n2 = n1, n2
        self.heights = [0] * (n1 + 1)

    def candidates(self) -> list[Candidate]:
        return self._candidates_in(range(self._n1 + 1))

    def admit(self, candidate: Candidate) -> list[Candidate]:
        """Add a candidate, and return the candidates next to it."""
        for x, _ in candidate:
            self.heights[x] += 1
        return self._candidates_in([column for x, _ in candidate for column in (x, x - 1) if column >= 0])

    def precedence(self, candidate: Candidate) -> tuple[int, int]:
        """Breaks ties: the greatest x/n1 − y/n2, then the greatest x."""
        x, y = candidate[0]
        return x * self._n2 - y * self._n1, x

    def _candidates_in(self, columns: range | list[int]) -> list[Candidate]:
        found: set[Candidate] = set()
        for x in columns:
            y = self.heights[x]
            if y < (self.heights[x + 1] if x < self._n1 else self._n2 + 1):
                mirror = (self._n1 - y, self._n1 - x) if self._n1 == self._n2 else (x, y)
                found.add(tuple(sorted({(x, y), mirror}, reverse=True)))
        return sorted(found)


class _Frontier:
    """The candidates of a staircase, and their scores within one panel."""

    def __init__(self, staircase: _Staircase, panel: Panel, alpha: float) -> None:
        self._staircase, self._panel, self._alpha = staircase, panel, alpha
        self._admitted = panel.staircase(staircase.heights)
        self._candidates = staircase.candidates()
        # Row i belongs to candidate i. There is at most one candidate for each x.
        self._surfaces = np.empty((len(staircase.heights), *self._admitted.shape))
        self._at_floor = np.empty((len(staircase.heights), self._admitted.shape[1]))
        for row, candidate in enumerate(self._candidates):
            self._surfaces[row] = panel.outcomes(candidate)

    def screen_at(self, floor: float) -> None:
        self._floor, self._basis = floor, self._panel.basis(floor)
        count = len(self._candidates)
        self._at_floor[:count] = self._basis[0] @ self._surfaces[:count]

    def scores(self, ceiling: float) -> dict[Candidate, float]:
        """The best score above the floor and all that tie with it, and perhaps some others."""
        values, slopes = self._basis.dot(self._admitted)
        # How far above the floor each candidate reaches α at each grid angle, to first order.
        rises = self._alpha - values - self._at_floor[: len(self._candidates)]
        rises /= np.maximum(slopes, 1e-200)
        angles = rises.argmin(axis=1)
        rise = rises[np.arange(len(angles)), angles]
        rows = (rise > 0).nonzero()[0]

        scores: dict[Candidate, float] = {}
        while len(rows):
            row = rows[rise[rows].argmax()]
            scores[self._candidates[row]] = self._solve(row, min(self._floor + rise[row], ceiling), ceiling)
            # Whatever already has α at one angle, just below the best score, cannot tie with it.
            at_angle = self._surfaces[rows, :, angles[rows]] + self._admitted.T[angles[rows]]
            below_alpha = at_angle.dot(self._panel.powers(max(scores.values()) - _TIE)) < self._alpha
            rows = rows[below_alpha & (rows != row)]
        return scores

    def _solve(self, row: int, start: float, ceiling: float) -> float:
        """A candidate's score, or the floor if the score is below it."""
        surface, d = self._surfaces[row] + self._admitted, float(start)
        for _ in range(_MAX_NEWTON_STEPS):
            previous = d
            d = max(min(d + self._panel.newton_step(surface, d, self._alpha), ceiling), self._floor)
            if abs(d - previous) < _LAST_NEWTON_STEP:
                return d
        # Newton's method stalls only where the surface is flat, at a confidence near 0. Bisect.
        low, high = self._floor, ceiling
        while high - low > 1e-12:
            d = (low + high) / 2
            low, high = (d, high) if self._panel.newton_step(surface, d, self._alpha) > 0 else (low, d)
        return low

    def admit(self, winner: Candidate) -> None:
        row, last = self._candidates.index(winner), len(self._candidates) - 1
        self._admitted += self._surfaces[row]
        self._surfaces[row], self._at_floor[row] = self._surfaces[last], self._at_floor[last]
        self._candidates[row] = self._candidates[last]
        self._candidates.pop()
        for candidate in self._staircase.admit(winner):
            if candidate not in self._candidates:
                row = len(self._candidates)
                self._candidates.append(candidate)
                self._surfaces[row] = self._panel.outcomes(candidate)
                self._at_floor[row] = self._basis[0] @ self._surfaces[row]
