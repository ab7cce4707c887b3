"""Tests of the fitted tail, in sample."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from validator.base import text
from validator.base.errors import NotApplicable
from validator.base.evidence import Effect, TestResult
from validator.models.kind import Context, attempt, verdict
from validator.models.mass_lapse.analysis import Analysis
from validator.models.mass_lapse.thresholds import ENOUGH_EXCEEDANCES, Calibrated
from validator.stats import dependence, logistic
from validator.stats.arrays import Floats, Positions
from validator.stats.gpd_fit_test import anderson_darling_power
from validator.stats.terms import Term

_PER_PARAMETER = 10
# A threshold with fewer exceedances moves the shock by noise alone.
_STEADY_EXCEEDANCES = 100


@dataclass(frozen=True)
class FitTests:
    analysis: Analysis
    context: Context

    def run(self) -> dict[str, TestResult]:
        panel = self.analysis.panel
        periods = np.unique(panel.time, return_inverse=True)[1]
        tests: dict[str, Callable[[], TestResult]] = {
            "exceedances": self._enough,
            "dynamic_vs_classic": self._against_classic,
            "omitted_terms": self._omitted,
            "residual_fit": self._goodness,
            "dependence_within_entity": partial(self._dependence, panel.entities, "company"),
            "dependence_within_period": partial(self._dependence, periods, panel.unit),
            "frequency_calibration": self._calibration,
            "shape_boundary": self._shape,
            "threshold_stability": self._stability,
        }
        return {name: attempt(test) for name, test in tests.items()}

    def _enough(self) -> TestResult:
        fit = self.analysis.fit
        count, parameters = len(fit.peaks.excesses), fit.severity.parameters
        needed = max(ENOUGH_EXCEEDANCES, _PER_PARAMETER * parameters)
        reason = (
            f"{count:,} rates exceed the threshold; {parameters} tail parameters need {needed}."
        )
        return verdict(count >= needed, reason, statistic=count, statistic_style="integer")

    def _against_classic(self) -> TestResult:
        model, classic = self.analysis.model, self.analysis.classic
        if not any(design.terms for design in model.fit.designs.values()):
            raise NotApplicable("The model has constant parameters, so it is the classic one.")
        if classic is None:
            raise NotApplicable("Constant parameters cannot be fitted.")
        return _likelihood_ratio(model, classic).with_(
            reason=f"Constant parameters would give a shock of {text.percent(classic.shock)}.",
            effect=self._effect("With constant parameters", classic.shock),
        )

    def _omitted(self) -> TestResult:
        analysis, wider, added = self.analysis, {}, set()
        for parameter, design in analysis.fit.designs.items():
            there = {term.columns for term in design.terms}
            missing = [name for name in analysis.panel.varying if (name,) not in there]
            wider[parameter] = [*design.terms, *(Term((name,)) for name in missing)]
            added |= set(missing)
        if not added:
            raise NotApplicable("Every covariate is in every formula.")
        if (full := analysis.variant(**wider)) is None:
            raise NotApplicable("The model cannot be fitted with every covariate in every formula.")
        change = f"With {text.listing(sorted(added))} in every formula"
        return _likelihood_ratio(full, analysis.model).with_(
            reason=f"{change}, the shock would be {text.percent(full.shock)}.",
            effect=self._effect("With those terms", full.shock),
        )

    def _goodness(self) -> TestResult:
        scan = self.analysis.scan
        residuals = scan.model.fit.severity.fit.residuals
        power = anderson_darling_power(
            len(residuals), self.context.significance, self.context.rng("power")
        )
        better = [
            c.model
            for c in scan.candidates
            if c.level > scan.chosen.level and c.p_value > self.context.significance
        ]
        return (scan.chosen.goodness or TestResult()).with_(
            power=power,
            power_against="excesses whose density still rises at the threshold (gamma, shape 1.3)",
            reason=f"{int((residuals > np.log(100)).sum())} excesses lie beyond their fitted 99% "
            f"quantile, where {text.fixed(len(residuals) / 100, 1)} are expected.",
            effect=self._effect("At the next threshold that fits", better[0].shock)
            if better and better[0]
            else None,
        )

    def _dependence(self, groups: Positions, what: str) -> TestResult:
        model, fit = self.analysis.model, self.analysis.fit
        design = np.hstack([d.matrix(fit.peaks.covariates) for d in fit.designs.values()])
        test = dependence.within_group_dependence(
            *self._normal_scores(), groups, design, self.context.significance
        )
        plain = model.standard_error()
        robust = model.standard_error(
            dependence.clustered_covariance(fit.covariance, fit.scores(), groups)
        )
        correlation = test.settings["correlation"]
        shock = model.shock_at(_given_a_high_effect(model.confidence, correlation))
        return test.with_(
            reason=f"Residuals of the same {what} have a correlation of "
            f"{text.fixed(correlation, 2)}.",
            effect=Effect(
                description=f"For one {what} in twenty, the shock is {text.percent(shock)} or more "
                f"instead of {text.percent(model.shock)}. Its standard error is "
                f"{text.points(robust)} instead of {text.points(plain)}.",
                relative=max(shock - model.shock, 1.96 * (robust - plain), 0) / model.shock,
            ),
        )

    def _normal_scores(self) -> tuple[Floats, Floats]:
        """Each rate's place in its fitted distribution, and the variance of that.

        Below the threshold only the side is modelled, so such a row gets the mean score there.
        """
        fit = self.analysis.fit
        chance = np.clip(fit.frequency.fit.fitted, 1e-6, 1 - 1e-6)
        edge = -special.ndtri(chance)
        density = np.exp(-(edge**2) / 2) / np.sqrt(2 * np.pi)
        scores = -density / (1 - chance)
        beyond = chance[fit.peaks.exceeds] * np.exp(-fit.severity.fit.residuals)
        scores[fit.peaks.exceeds] = -special.ndtri(np.maximum(beyond, 1e-12))
        return scores, chance + edge * density + density**2 / (1 - chance)

    def _calibration(self) -> TestResult:
        fit = self.analysis.fit
        events, fitted = fit.peaks.exceeds.astype(float), fit.frequency.fit.fitted
        groups = logistic.Calibration.of(events, np.ones(len(events)), fitted.round(12), 10)
        return groups.tested(self.context.significance, "exceedances")

    def _shape(self) -> TestResult:
        analysis = self.analysis
        shapes = np.append(analysis.fit.severity.fit.shape, analysis.at_profile["shape"])
        span = " to ".join(dict.fromkeys(text.fixed(s, 2) for s in (shapes.min(), shapes.max())))
        invalid = int((analysis.fit.fitted.shape <= -1).sum())
        lost = (
            f" {text.count(invalid, 'other row')} fall to −1 and get no quantile."
            if invalid
            else ""
        )
        holds = shapes.min() > -0.5 and shapes.max() < 1 and not invalid
        return verdict(bool(holds), f"The shape is {span}; it should lie between −0.5 and 1.{lost}")

    def _stability(self) -> TestResult:
        scan = self.analysis.scan
        higher = {
            c.level: c.model.shock
            for c in scan.candidates
            if c.model and c.level > scan.chosen.level and c.exceedances >= _STEADY_EXCEEDANCES
        }
        if not higher:
            raise NotApplicable(
                f"No higher threshold on the grid leaves {_STEADY_EXCEEDANCES} exceedances."
            )
        level = max(higher, key=lambda level: abs(higher[level] - scan.model.shock))
        effect = self._effect(f"At the {text.level(level)} threshold", higher[level])
        span = " to ".join(dict.fromkeys(text.percent(f(higher.values())) for f in (min, max)))
        return TestResult(
            statistic=abs(effect.relative or 0),
            statistic_style="percent:0",
            reason=f"At higher thresholds the shock is {span}.",
            effect=effect,
        )

    def _effect(self, change: str, shock: float) -> Effect:
        ours = self.analysis.model.shock
        return Effect(
            description=f"{change}, the shock would be {text.percent(shock)} instead of "
            f"{text.percent(ours)}.",
            relative=shock / ours - 1,
        )


def _given_a_high_effect(confidence: float, correlation: float) -> float:
    """The pooled level of a group's own quantile, where its normal effect is at the 95% point."""
    own = np.sqrt(1 - correlation) * special.ndtri(confidence)
    return float(special.ndtr(np.sqrt(correlation) * special.ndtri(0.95) + own))


def _likelihood_ratio(full: Calibrated, reduced: Calibrated) -> TestResult:
    statistic = max(2 * (full.fit.log_likelihood - reduced.fit.log_likelihood), 0.0)
    df = len(full.fit.coefficients) - len(reduced.fit.coefficients)
    return TestResult(
        statistic=statistic,
        df=df,
        p_value=special.chdtrc(df, statistic),
        observations=len(full.fit.peaks.values),
    )
