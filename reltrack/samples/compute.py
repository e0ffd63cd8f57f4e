"""A sample's answers, probability plot and other models, as JSON. No database."""

import math
from dataclasses import replace
from typing import Any

from estimation import (
    LIFE_MODELS,
    KnownNormal,
    LifeFit,
    Limits,
    NoAnswerError,
    fit_life,
    goodness_of_fit,
    probability_plot,
    stress_strength,
)
from reltrack.formatting import entered, percent
from reltrack.samples import wording
from reltrack.samples.choices import OPPOSITE, LifeModel, Purpose
from reltrack.samples.inputs import Data, Inputs
from reltrack.samples.questions import MEASURES, STRESS_STRENGTH, Question
from reltrack.samples.types import Answers, Details, Figures, Finding, ModelRow, ProbabilityPlot, SampleAnswer

NO_DETAILS: Details = {"plot": None, "compared_on": None, "models": []}
MOST_PLOTTED = 300  # Of failures, and of suspensions.
_BAND_POINTS = 11


def analyse(inputs: Inputs) -> tuple[Answers, Details]:
    """The result, and its details."""
    data = inputs.data
    result = without_answers(inputs.purpose, inputs.unit, inputs.confidence, data, "")
    details = _other_models(inputs) if data.rows else NO_DETAILS
    try:
        fit = _fit(data)
    except NoAnswerError as error:
        few = len({row.value for row in data.rows if row.failed}) < 2 or data.inspected
        assumed = data.model == LifeModel.EXPONENTIAL or data.shape is not None
        result |= {"summary": str(error), "reason": str(error)}
        return result | {"needs_assumed_shape": bool(data.rows) and few and not assumed}, details
    answers = [_answer(inputs, fit, question, inputs.confidence) for question in inputs.questions]
    charts_its_first = inputs.charted == (inputs.questions[0], inputs.confidence)
    result |= {
        "summary": answers[0]["summary"],
        "censoring": fit.censoring,
        "answers": answers,
        "charted": answers[0] if charts_its_first else _answer(inputs, fit, *inputs.charted),
        "parameters": [
            {"name": name, **_figures(fit.limits(name, confidence=inputs.confidence))}
            for name in fit.parameters
        ],
        "notes": [*data.notes, *fit.notes],
    }
    return result, details | {"plot": _plot(fit, inputs.confidence)}


def without_answers(purpose: str, unit: str, confidence: float, data: Data, reason: str) -> Answers:
    return {
        "summary": reason,
        "reason": reason or None,
        "purpose": purpose,
        "unit": unit,
        "model": data.model,
        "shape": data.shape,
        "confidence": confidence,
        "units": sum(row.units for row in data.rows),
        "failures": sum(row.units for row in data.rows if row.failed),
        "censoring": None,
        "needs_assumed_shape": False,
        "answers": [],
        "charted": None,
        "parameters": [],
        "notes": list(data.notes),
    }


def _fit(data: Data) -> LifeFit:
    if data.refusal or not data.rows:
        raise NoAnswerError(data.refusal or "There are no values to analyse yet.")
    return fit_life(**data.columns(), model=data.model, shape=data.shape)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _figures(limits: Limits | None) -> Figures:
    if limits is None:
        return {"estimate": None, "lower_limit": None, "upper_limit": None, "kind": None}
    return {
        "estimate": _finite(limits.estimate),
        "lower_limit": _finite(limits.lower),
        "upper_limit": _finite(limits.upper),
        "kind": limits.kind,
    }


def _answer(inputs: Inputs, fit: LifeFit, question: Question, confidence: float) -> SampleAnswer:
    measure = MEASURES[inputs.purpose][question["measure"]]
    at, up_to = question.get("at"), question.get("up_to")
    limits, reason = None, None
    try:
        if question["measure"] == STRESS_STRENGTH:
            limits = _stress_strength(inputs, fit, confidence)
        else:
            argument: Any = at if up_to is None else (at, up_to)
            limits = fit.limits(measure.estimated_as, argument, confidence=confidence)
    except NoAnswerError as error:
        reason = str(error)
    answer: Finding = {
        "measure": question["measure"],
        "at": at,
        "up_to": up_to,
        "confidence": confidence,
        "side": measure.side,
        **_figures(limits),
        "reason": reason,
    }
    if not fit.failures:  # The likelihood peaks at "never fails", which is no estimate.
        answer["estimate"] = None
    about = measure.about(question, inputs.unit)
    label = wording.capitalised(about.removeprefix("the "))
    if question["measure"] == STRESS_STRENGTH:
        about += _other_side(inputs)
    elif question["measure"] == "life":
        about += f" (which {percent(question['at'])} of units outlast)"
    words = wording.Answer(measure, answer, inputs.purpose, inputs.unit)
    return {
        **answer,
        "label": label,
        "summary": words.sentence(about),
        "cautions": words.cautions(fit, largest=inputs.data.rows[-1].value),
        "shown": words.shown(),
        "below_zero": words.below_zero,
    }


def _other_side(inputs: Inputs) -> str:
    against, noun = inputs.against, OPPOSITE[inputs.purpose]
    if isinstance(against, tuple):
        mean, deviation = (entered(number) for number in against)
        spread = f", standard deviation {deviation}" if against[1] else ""
        return f" (known {noun} {mean} {inputs.unit}{spread})"
    return f" ({noun} from “{against.name}”)" if against else ""


def _stress_strength(inputs: Inputs, fit: LifeFit, confidence: float) -> Limits:
    against, is_strength = inputs.against, inputs.purpose == Purpose.STRENGTH
    other: LifeFit | KnownNormal
    if against is None:
        raise NoAnswerError(f"No {OPPOSITE[inputs.purpose]} is set for this sample to be held against.")
    if isinstance(against, tuple):
        if not against[1]:  # Against a fixed value, any model will do.
            return fit.limits(
                "reliability" if is_strength else "maintainability", against[0], confidence=confidence
            )
        other = KnownNormal(*against)
    else:
        try:
            other = _fit(against)
        except NoAnswerError as error:
            raise NoAnswerError(f"“{against.name}” gives no fit. {error}") from None
        if fit.model == other.model == LifeModel.LOGNORMAL:
            fit, other = _of_logarithms(inputs.data), _of_logarithms(against)
    if fit.model != LifeModel.NORMAL or (isinstance(other, LifeFit) and other.model != LifeModel.NORMAL):
        raise NoAnswerError(
            "It needs the normal model on both sides, the lognormal model on two samples, or a fixed value."
        )
    strength, stress = (fit, other) if is_strength else (other, fit)
    return stress_strength(strength=strength, stress=stress, confidence=confidence)


def _of_logarithms(data: Data) -> LifeFit:
    rows = [row._replace(value=math.log(row.value)) for row in data.rows]
    return _fit(replace(data, model="normal", rows=rows))


def _plot(fit: LifeFit, confidence: float) -> ProbabilityPlot:
    plot = probability_plot(fit, confidence=confidence, band_points=_BAND_POINTS)
    groups = [[point for point in plot.points if point.failed == failed] for failed in (True, False)]
    return {
        "thinned": any(len(group) > MOST_PLOTTED for group in groups),
        "points": [
            {"value": point.time, "fraction": point.fraction, "count": point.count, "failed": point.failed}
            for point in sorted(
                (point for group in groups for point in _thinned(group)), key=lambda p: p.time
            )
        ],
        "band": [{"fraction": point.fraction, **_figures(point.time)} for point in plot.band],
    }


def _thinned(points: list[Any]) -> list[Any]:
    """Keeps every point of both tails, where a misfit shows."""
    if len(points) <= MOST_PLOTTED:
        return points
    tail = MOST_PLOTTED // 6
    middle = points[tail:-tail]
    return points[:tail] + middle[:: math.ceil(len(middle) / (MOST_PLOTTED - 2 * tail))] + points[-tail:]


def _other_models(inputs: Inputs) -> Details:
    """Every model's fit, and its answer to the first question that concerns this sample alone."""
    data = inputs.data
    question = next((q for q in inputs.questions if q["measure"] != STRESS_STRENGTH), {"measure": "mean"})
    candidates = dict.fromkeys([(data.model, data.shape), *((model, None) for model in LIFE_MODELS)])
    rows = []
    for model, shape in candidates:
        chosen = (model, shape) == (data.model, data.shape)
        row = ModelRow(
            model=model,
            shape=shape,
            chosen=chosen,
            aic=None,
            aic_gap=None,
            distance=None,
            answer=None,
            reason=None,
        )
        try:
            fit = _fit(replace(data, model=model, shape=shape))
        except NoAnswerError as error:
            row["reason"] = str(error)
        else:
            goodness = goodness_of_fit(fit)
            row |= {"aic": _finite(goodness.aic), "distance": _finite(goodness.distance)}
            row["answer"] = _answer(inputs, fit, question, inputs.confidence)
        rows.append(row)
    rows.sort(key=lambda row: math.inf if row["aic"] is None else row["aic"])
    for row in rows:
        row["aic_gap"] = None if row["aic"] is None else row["aic"] - (rows[0]["aic"] or 0)
    compared_on = next((row["answer"]["label"] for row in rows if row["answer"]), None)
    return {"plot": None, "compared_on": compared_on, "models": rows}
