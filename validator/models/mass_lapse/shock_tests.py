"""Whether the shock can be used, and what it says about the standard formula."""

from __future__ import annotations

from validator.base import text
from validator.base.evidence import Effect, TestResult
from validator.models.kind import verdict
from validator.models.mass_lapse.analysis import Analysis


def shock_tests(analysis: Analysis) -> dict[str, TestResult]:
    unit = analysis.panel.unit
    yearly = (
        {}
        if unit == "year"
        else {"annual_rates": verdict(False, f"The panel has a rate for each {unit}.")}
    )
    return yearly | {
        "profile": _covered(analysis),
        "bounded_rate": _bounded(analysis),
        "bootstrap": _refits(analysis),
        "standard_formula": _against_standard_formula(analysis),
    }


def _covered(analysis: Analysis) -> TestResult:
    panel, model = analysis.panel, analysis.model
    chance = analysis.at_profile["exceedance_probability"]
    if chance <= 1 - model.confidence:
        return verdict(
            False,
            f"The profile exceeds the threshold with a chance of only {text.percent(chance, 3)}, "
            "so "
            "its shock lies below the threshold, where nothing was fitted.",
        )
    used = {
        c for design in model.fit.designs.values() for term in design.terms for c in term.columns
    }
    outside = []
    for name, values in panel.covariates.values.items():
        value = analysis.profile.row.values[name][0]
        # The year after the last is what a shock is for.
        if name in used and not values.min() <= value <= values.max() + (
            name == panel.settings.period
        ):
            low, high, ours = (panel.shown(name, v) for v in (values.min(), values.max(), value))
            outside.append(f"{name} is {ours}, and the panel has {low} to {high}")
    reason = (
        f"In the profile, {'; '.join(outside)}."
        if outside
        else "The profile lies within the panel's range."
    )
    return verdict(not outside, reason)


def _bounded(analysis: Analysis) -> TestResult:
    chance = analysis.survival(1.0) or 0.0
    return TestResult(
        statistic=chance,
        statistic_style="percent:3",
        reason=f"The model gives a rate above 100% a chance of {text.odds(chance)}.",
    )


def _refits(analysis: Analysis) -> TestResult:
    refits, asked = analysis.refits, analysis.panel.settings.bootstrap
    if refits is None:
        return TestResult(outcome="not_applicable", reason="The study asks for no bootstrap.")
    short = " That leaves too few for an interval." if analysis.draws is None else ""
    return TestResult(
        statistic=refits.failed / asked,
        statistic_style="percent:1",
        observations=asked,
        reason=f"{refits.failed:,} of {text.count(asked, 'refit')} failed.{short}",
    )


def _against_standard_formula(analysis: Analysis) -> TestResult:
    shock, standard = analysis.model.shock, analysis.standard_formula
    low, high = analysis.intervals.get("shock", (shock, shock))
    interval = f" (95% interval {text.percent(low)} to {text.percent(high)})" if low < high else ""
    reason = f"The shock is {text.percent(shock)}{interval}, against {text.level(standard)}."
    if shock <= standard < high:
        return TestResult(outcome="inconclusive", reason=reason)
    effect = Effect(
        description=f"The shock is {text.percent(shock / standard, 0)} of the standard formula's.",
        relative=shock / standard - 1,
    )
    return verdict(shock <= standard, reason, effect=effect)
