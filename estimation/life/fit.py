"""Fit a model to a life, strength or repair-time sample, and ask it for estimates and limits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from estimation._checks import check_choice, check_number, check_positive, check_probability, check_sequence
from estimation.life._families import LOCATION_SCALE_MODELS
from estimation.life._known_shape import KnownShape
from estimation.life._location_scale import LocationScale
from estimation.life._model import Kind, Model
from estimation.life._numerics import check_resolved_confidence
from estimation.life._threshold import Threshold
from estimation.life._threshold_estimates import bayes_estimate, unbiased_estimate
from estimation.life.sample import Censoring, NoAnswerError, Sample, read_sample

LIFE_MODELS = ("exponential", "exponential2", "exponential2_truncated", *LOCATION_SCALE_MODELS)

# Each measure, and what its argument `at` is.
LIFE_MEASURES: Mapping[str, str | None] = MappingProxyType(
    {
        "life": "reliability",
        "reliability": "time",
        "within": "band",
        "mean": None,
        "failure_rate": "time",
        "variation": None,
        "repair_time": "fraction",
        "maintainability": "time",
        "location": None,
        "scale": None,
        "characteristic_life": None,
        "shape": None,
    }
)

At = float | tuple[float, float] | None

_SHAPES = (0.01, 1000)
_CENSORING_NOTES = {
    "type_2": "Every suspension is at the time of the last failure, so the test is taken to have stopped "
    "at a number of failures chosen in advance. If it was stopped by the clock, the limits are approximate.",
    "time": "The test stopped at a set time, not at a failure, so the limits are approximate. Those that "
    "reach past the end of the test, and those on mean life and failure rate, can be too hopeful.",
    "random": "Units were suspended while the test went on, so the limits are approximate.",
    "inspection": "Some failures are known only to lie between two inspections, so the limits are approximate.",
}


@dataclass(frozen=True)
class Limits:
    """A maximum likelihood estimate and two one-sided limits, each at `confidence`. Unbounded is inf.

    `kind` is "exact" where the limits hold their confidence in repeated tests, "bayes" where they are
    posterior quantiles without that guarantee, and "approximate" where the censoring takes it away.
    """

    estimate: float
    lower: float
    upper: float
    confidence: float
    kind: Kind


@dataclass(frozen=True, eq=False)
class LifeFit:
    """A fitted model. `parameters` names the measures that are its parameters; `notes` are plain cautions."""

    model: str
    units: int
    failures: int
    censoring: Censoring
    parameters: tuple[str, ...]
    notes: tuple[str, ...]
    _fitted: Model = field(repr=False)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """The notes, without the one on approximate limits."""
        approximate = None if self.censoring == "type_2" else _CENSORING_NOTES.get(self.censoring)
        return tuple(note for note in self.notes if note != approximate)

    def life_lower(self, reliability: float, confidence: float = 0.9) -> float:
        """The lower limit on the time that this fraction survives: B10 life for 0.9."""
        return self._limit("life", checked_argument("life", reliability), confidence, upper=False)

    def reliability_lower(self, time: float, confidence: float = 0.9) -> float:
        """The lower limit on the fraction that survives `time`."""
        return self._limit("reliability", checked_argument("reliability", time), confidence, upper=False)

    def limits(
        self, measure: str, at: At = None, *, confidence: float = 0.9, method: str = "classical"
    ) -> Limits:
        """The estimate and both limits of any of LIFE_MEASURES.

        The two-parameter exponential models also take the methods "fiducial" and "bayes".
        """
        estimate = self.estimate(measure, at)
        check_choice(method, "method", self._fitted.methods)
        argument = checked_argument(measure, at)
        lower, upper = (self._limit(measure, argument, confidence, side, method) for side in (False, True))
        return Limits(estimate, lower, upper, float(confidence), self._fitted.kind(measure, argument, method))

    def estimate(self, measure: str, at: At = None, *, method: str = "likelihood") -> float:
        """The maximum likelihood estimate; for the two-parameter exponentials also "unbiased" or "bayes"."""
        argument, fitted = checked_argument(measure, at), self._fitted
        others = ("unbiased", "bayes") if isinstance(fitted, Threshold) else ()
        check_choice(method, "method", ("likelihood", *others))
        if measure == "repair_time":
            return self.estimate("life", 1 - argument, method=method)
        if measure == "maintainability":
            return 1 - self.estimate("reliability", argument, method=method)
        if isinstance(fitted, Threshold) and method != "likelihood":
            return (unbiased_estimate if method == "unbiased" else bayes_estimate)(fitted, measure, argument)
        return fitted.estimate(measure, argument)

    def _limit(
        self, measure: str, at: Any, confidence: float, upper: bool, method: str = "classical"
    ) -> float:
        if measure == "repair_time":
            return self._limit("life", 1 - at, confidence, upper, method)
        if measure == "maintainability":
            return 1 - self._limit("reliability", at, confidence, not upper, method)
        return self._fitted.limit(measure, at, check_resolved_confidence(confidence), upper, method)


def fit_life(
    times: Iterable[float],
    failed: Iterable[bool],
    *,
    model: str,
    counts: Iterable[int] | None = None,
    shape: float | None = None,
    stopped_by_clock: bool = False,
    last_seen_working: Iterable[float | None] | None = None,
) -> LifeFit:
    """Fit one of LIFE_MODELS to censored data.

    `times` are lives, strengths or repair times. `failed` is false for a suspended unit, and `counts` gives
    the units in each row. `shape` fixes the shape of a Weibull, which then needs no failure. Suspensions at
    the last failure time are read as a test stopped at that failure, unless `stopped_by_clock`.

    A failed unit with an entry in `last_seen_working` failed between that and its time; 0 means before its
    first inspection, and None exactly at its time. A suspended unit's entry is ignored.

    Raises NoAnswerError, with a reason for the user, where the model cannot be fitted to these data.

    >>> fit = fit_life([407.7, 474.4, 526.3, 885.1, 1068.1, 1544.1], [True] * 6, model="weibull")
    >>> round(fit.life_lower(0.9, 0.95), 1)
    72.9
    """
    check_choice(model, "model", LIFE_MODELS)
    shape = checked_shape(model, shape)
    return fit_sample(read_sample(times, failed, counts, stopped_by_clock, last_seen_working), model, shape)


def checked_shape(model: str, shape: float | None) -> float | None:
    if shape is None:
        return None
    if model != "weibull":
        raise ValueError(f"shape can be assumed only for the weibull model, not for {model!r}")
    shape = check_positive(shape, "shape")
    if not _SHAPES[0] <= shape <= _SHAPES[1]:
        raise ValueError(f"shape must be between {_SHAPES[0]} and {_SHAPES[1]}, not {shape}")
    return shape


def fit_sample(sample: Sample, model: str, shape: float | None = None) -> LifeFit:
    _require_possible_values(sample, model)
    fitted: Model
    if model == "exponential" or shape is not None:
        fitted = KnownShape(sample, shape)
    elif model in LOCATION_SCALE_MODELS:
        fitted = LocationScale(sample, model)
    elif sample.intervals.units:
        raise NoAnswerError(
            "This model needs the time of each failure, but some were only found at inspections."
        )
    else:
        fitted = Threshold(sample, truncated=model == "exponential2_truncated")
    failures, notes = sample.failed_units, fitted.notes
    if failures and sample.censoring in _CENSORING_NOTES:
        notes += (_CENSORING_NOTES[sample.censoring],)
    if 0 < 2 * len(sample.failures.values) <= sample.failures.units:
        notes += ("Many failures share a value. The limits assume exact values, not rounded ones.",)
    units = failures + sample.suspensions.units
    return LifeFit(model, units, failures, sample.censoring, fitted.parameters, notes, fitted)


def _require_possible_values(sample: Sample, model: str) -> None:
    smallest = sample.values.min()
    if smallest <= 0 and model in LOCATION_SCALE_MODELS and LOCATION_SCALE_MODELS[model][1]:
        allowed = "values above 0"
    elif smallest < 0 and model in ("exponential", "exponential2_truncated"):
        allowed = "values of 0 or more"
    else:
        return
    raise NoAnswerError(
        f"The {model.replace('2_truncated', '')} model needs {allowed}, but the sample has {smallest:g}. "
        "Correct that value, or use a model that allows it, such as the normal."
    )


def checked_argument(measure: str, at: Any) -> Any:
    name = LIFE_MEASURES[check_choice(measure, "measure", LIFE_MEASURES)]
    if at is None and (name is None or measure == "failure_rate"):
        return None
    if name is None:
        raise ValueError(f"{measure} takes no argument, not {at!r}")
    if name == "time":
        return check_number(at, name)
    if name == "band":
        band = [check_number(end, name) for end in check_sequence(at, name)]
        if len(band) != 2 or band[0] >= band[1]:
            raise ValueError(f"band must be a low value and a higher one, not {at!r}")
        return tuple(band)
    probability = check_probability(at, name)
    if name == "fraction" and 1 - probability == 1:
        raise ValueError(f"fraction is too close to 0: {at}")
    return probability
