"""Why an owner's limits may differ from ours, and what that does to the capital they claim."""

from __future__ import annotations

import math
from collections.abc import Sequence

from validator.base import text
from validator.base.evidence import Diagnosis, Effect
from validator.models.kind import Explanation, Mismatch
from validator.models.lapse_regression.annual import standard_formula_band
from validator.models.lapse_regression.model import Model

_LIMITS = {
    ("prediction_interval", "lower"): 0,
    ("prediction_interval", "upper"): 1,
    ("stress_down",): 0,
    ("stress_up",): 1,
}


def explain(model: Model, mismatches: Sequence[Mismatch], tolerance: float) -> Explanation | None:
    wrong = [m for m in mismatches if m.path in _LIMITS and isinstance(m.reported, int | float)]
    if not wrong or model.fit.exact:
        return None
    # An interval and a stress on the same side: the stress is what sets the capital.
    claimed = {_LIMITS[m.path]: m for m in sorted(wrong, key=lambda m: -len(m.path))}
    forecast = model.forecast

    def of_the_mean(mismatch: Mismatch) -> bool:
        level = model.confidence if len(mismatch.path) == 2 else 2 * model.confidence - 1
        limit = forecast.mean_interval(level)[_LIMITS[mismatch.path]]
        return math.isclose(mismatch.reported, limit, rel_tol=max(tolerance, 0.002))

    sides = sorted(claimed)
    reported, ours = (
        " to ".join(text.percent(getattr(claimed[side], whose)) for side in sides)
        for whose in ("reported", "ours")
    )
    shortfall = max(
        abs(1 - (m.reported - forecast.mean) / (m.ours - forecast.mean)) for m in claimed.values()
    )
    claimed_shocks = [
        (m.reported - forecast.mean) / (model.stresses[side] - forecast.mean)
        for side, m in claimed.items()
    ]
    effect = Effect(
        description=" ".join(_capital(model, side, claimed[side].reported) for side in sides),
        relative=shortfall,
        on_output=min(claimed_shocks) - 1,
    )
    what = "prediction interval" if all(len(m.path) == 2 for m in claimed.values()) else "stress"
    unit = model.history.unit
    if all(map(of_the_mean, wrong)):
        return Explanation(
            f"The owner reports a {what} of {reported}. That is the confidence interval of the "
            f"mean: it allows for uncertainty in the coefficients, but not for the {unit}'s own "
            f"random variation. The true {what} is {ours}.",
            Diagnosis(
                title=f"The reported “{what}” is the interval of the mean",
                why=f"Capital must cover the lapse rate that happens next {unit}, not its average "
                f"over many such {unit}s. The reported range leaves out "
                f"{text.percent(shortfall, 0)} of the true one.",
                remedy="Take the stresses from the one-sided prediction limits, and restate any "
                "capital figure or saving that rests on the reported range.",
            ),
            effect,
            [m.path for m in claimed.values()],
        )
    return Explanation(
        f"The owner reports a {what} of {reported}; the same model gives {ours}.",
        Diagnosis(
            title=f"The reported {what} does not follow from the model",
            why="These limits set the lapse stresses, and through them the capital.",
            remedy="Reconcile the confidence level, the distribution and the data behind the "
            "limits.",
        ),
        effect,
        [m.path for m in claimed.values()],
    )


def _capital(model: Model, side: int, reported: float) -> str:
    """One direction: the owner's limit and the true stress, each against the standard formula."""
    standard = standard_formula_band(float(model.history.response[-1]))[side]
    stress, outward = model.stresses[side], (1 if side else -1)
    claims, holds = (outward * (standard - limit) > 0 for limit in (reported, stress))
    direction = "rising" if side else "falling"
    span = "" if model.history.per_year == 1 else f" for one {model.history.unit}"
    facts = (
        f"the true {text.return_period(model.confidence)} limit{span} is {text.percent(stress)}, "
        "against "
        f"{text.percent(reported)} reported and {text.percent(standard)} in the standard formula."
    )
    if claims and not holds:
        return f"The claimed capital saving does not hold for {direction} lapses: {facts}"
    if claims and outward * (stress - reported) > 0:
        margins = [text.points(standard - limit) for limit in (reported, stress)]
        return (
            f"For {direction} lapses the margin to the standard formula shrinks from {margins[0]} "
            f"to {margins[1]}: {facts}"
        )
    return f"For {direction} lapses {facts}"
