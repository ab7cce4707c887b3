"""Tests of a large-claims model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special, stats

from validator.base import text
from validator.base.errors import FitError, NotApplicable
from validator.base.evidence import Diagnosis, Effect, TestResult
from validator.models.kind import attempt, verdict
from validator.models.large_claims.analysis import Analysis, or_error
from validator.models.large_claims.claims import BOUND_NAMES
from validator.models.large_claims.fits import Fit
from validator.stats.hill import RankedClaims, TailIndex
from validator.stats.quadratic_forms import chi_square_power
from validator.stats.splice import Likelihood
from validator.stats.splice_fit_test import splice_fit_test

_FEWEST_CLOSED = 15
_BOUNDED = "The results use the upper bounds, and do not rest on this."
# Bounds pin the result down if the worst case within them is less than this many times as large.
_LOOSE_BOUNDS = 2
_LOOSE = Diagnosis(
    title="The tail depends on where open claims lie within their bounds",
    why="The fit with bounds places most open claims near their lower end. If they settle near "
    "the upper end, the value at risk is far too low.",
    remedy="Compare the final cost of closed claims with the bounds that they had while open. "
    "Until then, use the higher figure.",
)


@dataclass(frozen=True)
class TailTests:
    analysis: Analysis
    significance: float

    def run(self) -> dict[str, TestResult]:
        tests: dict[str, Callable[[], TestResult]] = {
            "closed_in_tail": self._closed,
            "splice_fit": self._splice,
            "turnbull": self._turnbull,
            "k_stability": self._over_k,
            "splice_stability": self._over_thresholds,
            "random_censoring": self._censoring,
            "bounds": self._bounds,
            "finite_variance": lambda: self._below(0.5, "variance"),
            "finite_mean": lambda: self._below(1, "mean"),
            "bootstrap": self._refits,
        }
        if self.analysis.claims.ultimates is not None:
            tests["ultimates"] = self._ultimates
        return {name: attempt(test) for name, test in tests.items()}

    def _quantile(self, fit: Fit) -> float:
        return fit.severity.exceeded_with(1 - self.analysis.settings.confidence)

    def _effect(self, change: str, fit: Fit) -> Effect:
        ours, theirs = self._quantile(self.analysis.fit), self._quantile(fit)
        return Effect(
            description=f"{change}, the value at risk would be {text.money(theirs)} instead of "
            f"{text.money(ours)}.",
            relative=theirs / ours - 1,
        )

    def _closed(self) -> TestResult:
        claims = self.analysis.claims
        above = claims.amounts > self.analysis.fit.severity.threshold
        closed = int((above & ~claims.open).sum())
        reason = (
            f"Of the {int(above.sum()):,} claims in the tail, {closed or 'none'} are closed; "
            f"{_FEWEST_CLOSED} are needed."
        )
        return verdict(
            closed >= _FEWEST_CLOSED, reason, statistic=closed, statistic_style="integer"
        )

    def _splice(self) -> TestResult:
        fit = self.analysis.fit
        if self.analysis.fallbacks:
            raise FitError(self.analysis.fallbacks[0])
        if fit.splice is None:
            raise NotApplicable("The study asks for no splice.")
        return splice_fit_test(
            Likelihood(fit.claims, fit.splice.splice_at), fit.splice, self.significance
        )

    def _turnbull(self) -> TestResult:
        found = self.analysis.nonparametric[self.analysis.claims.bounds]
        if isinstance(found, FitError):
            raise found
        return verdict(
            True,
            f"The optimality conditions hold, with mass on {int((found.mass > 1e-9).sum()):,} "
            "intervals.",
        )

    def _over_k(self) -> TestResult:
        """Nested estimates differ with the difference of their variances."""
        analysis, k = self.analysis, self.analysis.k
        ours = analysis.estimate("censored_hill")
        if isinstance(ours, FitError):
            raise ours
        others = {
            j: analysis.estimate("censored_hill", j) for j in {k // 4, k // 2, 3 * k // 4} if j >= 8
        }
        fewer = {j: found for j, found in others.items() if isinstance(found, TailIndex)}
        if not fewer:
            raise NotApplicable("The tail is too short to halve.")

        def distance(j: int) -> float:
            variance = (fewer[j].standard_error / fewer[j].estimate) ** 2 - (
                ours.standard_error / ours.estimate
            ) ** 2
            return (
                float(np.log(fewer[j].estimate / ours.estimate) / np.sqrt(variance))
                if variance > 1e-12
                else 0.0
            )

        j = max(sorted(fewer), key=lambda j: abs(distance(j)))
        signal = np.log(1.5) * ours.estimate / ours.standard_error
        used = analysis.claims.bounds == "none" or not analysis.claims.open.any()
        return TestResult(
            statistic=distance(j),
            p_value=min(1.0, 2 * len(fewer) * special.ndtr(-abs(distance(j)))),
            observations=k,
            power=chi_square_power(1, signal**2, self.significance / len(fewer)),
            power_against="an index half as large again in the upper half of the tail",
            settings={"k": k},
            reason=f"The censored Hill estimate is {text.fixed(ours.estimate, 3)} at k = {k}, and "
            f"{text.fixed(fewer[j].estimate, 3)} at k = {j}.",
            effect=None if used else Effect(description="", harmless=_BOUNDED),
        )

    def _over_thresholds(self) -> TestResult:
        """Upwards only: a Pareto tail is Pareto from any higher point, but not from a lower one."""
        fit = self.analysis.fit
        places = [
            fit.severity.exceeded_with(share * fit.severity.probability)
            for share in (0.8, 0.65, 0.5)
        ]
        others = [or_error(partial(fit.again, fit.claims, t)) for t in places]
        fitted = [other for other in others if isinstance(other, Fit)]
        if not fitted:
            raise NotApplicable("No other threshold can be fitted.")
        worst = max(fitted, key=lambda other: abs(self._quantile(other) - self._quantile(fit)))
        effect = self._effect(f"With the tail from {text.money(worst.severity.threshold)}", worst)
        return TestResult(
            statistic=abs(effect.relative or 0),
            statistic_style="percent:0",
            reason="With down to half as many claims in the tail, the value at risk is "
            f"{' to '.join(text.money(f(map(self._quantile, fitted))) for f in (min, max))}.",
            effect=effect,
        )

    def _censoring(self) -> TestResult:
        analysis, claims = self.analysis, self.analysis.claims
        if not claims.open.any():
            raise NotApplicable("No claim is open.")
        plain, bounded = analysis.fits["none"], analysis.fits[list(analysis.fits)[-1]]
        if plain is not bounded and isinstance(plain, Fit) and isinstance(bounded, Fit):
            return self._hausman(plain, bounded)
        closed = ~claims.open
        if claims.years is None or closed.sum() < 10 or not np.ptp(claims.years[closed]):
            raise NotApplicable("Neither upper bounds nor development years can show it.")
        found = stats.kendalltau(
            claims.years[closed], claims.amounts[closed], alternative="greater"
        )
        return TestResult(
            statistic=found.statistic,
            p_value=found.pvalue,
            observations=int(closed.sum()),
            power=special.ndtr(
                0.2 * 1.5 * np.sqrt(closed.sum()) + special.ndtri(self.significance)
            ),
            power_against="a rank correlation of 0.2 between cost and years to settle",
            reason="Among closed claims, cost and years to settle have a rank correlation of "
            f"{text.fixed(found.statistic, 2)}.",
        )

    def _hausman(self, plain: Fit, bounded: Fit) -> TestResult:
        """Under random censoring both fits estimate the same index, and the bounded one better."""
        loose, tight = (
            (fit.index.standard_error / fit.index.estimate) ** 2 for fit in (plain, bounded)
        )
        spread = np.sqrt(max(loose - tight, loose / 4))
        z = np.log(plain.index.estimate / bounded.index.estimate) / spread
        if self.analysis.claims.bounds == "none":
            effect, diagnosis = self._effect("With the upper bounds", bounded), None
        else:
            effect, diagnosis = self._despite_bounds(plain)
        return TestResult(
            statistic=z,
            p_value=2 * special.ndtr(-abs(z)),
            power=chi_square_power(1, (np.log(1.5) / spread) ** 2, self.significance),
            power_against="an index that is half as large again without the bounds",
            reason=f"The tail index is {text.fixed(plain.index.estimate, 3)} without upper "
            f"bounds, and {text.fixed(bounded.index.estimate, 3)} with them.",
            effect=effect,
            diagnosis=diagnosis,
        )

    def _despite_bounds(self, plain: Fit) -> tuple[Effect, Diagnosis | None]:
        """What informative censoring can do to results that use the bounds."""
        fit, upper = self.analysis.fit, self.analysis.fit.claims.upper
        without = self._effect("Without the upper bounds", plain)
        cases = [without]
        settled = replace(fit.claims, lower=np.where(np.isfinite(upper), upper, fit.claims.lower))
        if isinstance(highest := or_error(partial(fit.again, settled)), Fit):
            cases.append(self._effect("If every open claim cost its upper bound", highest))
        milder = min(cases, key=lambda effect: effect.relative or 0)
        if 1 + (milder.relative or 0) >= _LOOSE_BOUNDS:
            return milder, _LOOSE
        return Effect(description=without.description, harmless=_BOUNDED), None

    def _bounds(self) -> TestResult:
        claims = self.analysis.claims
        if claims.bounds == "none":
            raise NotApplicable("The results use no upper bound.")
        checked, broken = claims.broken
        if claims.endpoints:
            checked = sum(e.closed for e in claims.endpoints)
            broken = sum(
                e.above_adjusted if claims.bounds == "adjusted" else e.above_incurred
                for e in claims.endpoints
            )
        if not checked:
            raise NotApplicable("No closed claim shows the bound that it had while open.")
        wider = self.analysis.fits.get("adjusted") if claims.bounds == "incurred" else None
        return TestResult(
            statistic=broken / checked,
            statistic_style="percent:1",
            observations=checked,
            reason=f"{broken:,} of {checked:,} earlier bounds "
            f"({BOUND_NAMES[claims.bounds].replace('I', 'i')}) were exceeded by the final cost.",
            effect=self._effect("With incurred × M", wider) if isinstance(wider, Fit) else None,
        )

    def _below(self, limit: float, moment: str) -> TestResult:
        index = self.analysis.fit.index
        low, high = index.interval
        reason = (
            f"The tail index is {text.fixed(index.estimate, 3)} (95% interval "
            f"{text.fixed(low, 2)} to "
            f"{text.fixed(high, 2)}); the {moment} is infinite from {limit:g}."
        )
        # Whether the variance is finite changes no figure, so doubt about it is no open question.
        if index.estimate < limit <= high and moment == "mean":
            return TestResult(outcome="inconclusive", reason=reason, statistic=index.estimate)
        near = index.estimate + (index.standard_error if moment == "variance" else 0)
        return verdict(near < limit, reason, statistic=index.estimate)

    def _refits(self) -> TestResult:
        asked, failed = self.analysis.settings.bootstrap, self.analysis.failed_refits
        if not asked:
            raise NotApplicable("The study asks for no bootstrap.")
        return TestResult(
            statistic=failed / asked,
            statistic_style="percent:1",
            reason=f"{failed} of {text.count(asked, 'refit')} failed.",
        )

    def _ultimates(self) -> TestResult:
        analysis, ours = self.analysis, self.analysis.fit.index
        ultimates = np.asarray(analysis.claims.ultimates)
        theirs = RankedClaims.of(ultimates).hill(
            max(int((ultimates > analysis.fit.severity.threshold).sum()), 2)
        )
        expected = analysis.fit.severity.expected_between(
            analysis.claims.amounts, analysis.claims.upper
        ).sum()
        z = (theirs.estimate - ours.estimate) / ours.standard_error
        reach = np.log(analysis.fit.severity.probability / (1 - analysis.settings.confidence))
        relative = float(np.expm1((theirs.estimate - ours.estimate) * reach))
        return TestResult(
            statistic=z,
            p_value=2 * special.ndtr(-abs(z)),
            power=chi_square_power(
                1, (ours.estimate / 3 / ours.standard_error) ** 2, self.significance
            ),
            power_against="ultimates whose tail index is a third too low",
            reason="The company's ultimates have a tail index of "
            f"{text.fixed(theirs.estimate, 3)} against our "
            f"{text.fixed(ours.estimate, 3)}, and total {text.money(ultimates.sum())} against "
            f"{text.money(expected)}.",
            effect=Effect(
                description="Their index would change the value at risk by "
                f"{text.percent(relative, 0)}.",
                relative=relative,
            ),
        )
