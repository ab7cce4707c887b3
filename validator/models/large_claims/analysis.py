"""Everything that the tests, tables, charts and text of a large-claims model draw on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from validator.base.errors import FitError, StudyError
from validator.models.kind import Context
from validator.models.large_claims.claims import Claims
from validator.models.large_claims.fits import Fit, Resampler, annual_capital, measures
from validator.models.large_claims.settings import LargeClaims
from validator.stats import records
from validator.stats.arrays import Floats
from validator.stats.hill import TailIndex
from validator.stats.severity import Severity
from validator.stats.splice import Bounded
from validator.stats.turnbull import Turnbull, turnbull

T = TypeVar("T")

ESTIMATORS = {
    "hill": "Hill, ignoring censoring",
    "censored_hill": "Censored Hill",
    "worms_hill": "Worms",
    "bias_reduced_hill": "Bias-reduced",
}
_REFITS_PER_TASK = 25
_FEWEST_REFITS = 40


def or_error(call: Callable[[], T]) -> T | FitError:
    try:
        return call()
    except FitError as error:
        return error


@dataclass(frozen=True)
class Analysis:
    settings: LargeClaims
    claims: Claims
    k: int
    fit: Fit
    # Under each kind of bound, the one in use included.
    fits: dict[str, Fit | FitError]
    draws: Floats
    failed_refits: int
    # What was done instead of what the study asks.
    fallbacks: list[str]

    @classmethod
    def of(cls, settings: LargeClaims, context: Context) -> Analysis:
        claims = Claims.of(context.tables[settings.data], settings, context.valuation_date.year)
        k = claims.ranked.stable_k() if settings.k == "auto" else settings.k
        if k > claims.ranked.largest_k:
            problem = (
                f"k is {k}, but only {claims.ranked.largest_k + 1} claims have a positive amount."
            )
            raise StudyError(problem, "Lower it, or write auto.", key=("k",))
        at_k = claims.ranked.threshold(k)
        threshold = settings.splice_at if isinstance(settings.splice_at, float) else at_k
        components, fallbacks = None if settings.splice_at == "none" else settings.components, []

        def fitted(bounds: str) -> Fit:
            bounded = Bounded(
                claims.amounts,
                claims.uppers[bounds],
                np.ones(len(claims.amounts)),
                settings.reporting_threshold,
            )
            return Fit.of(bounded, threshold, components)

        fit = or_error(lambda: fitted(claims.bounds))
        if isinstance(fit, FitError):
            fallbacks = [
                f"The splice could not be fitted. {fit} The tail is that of the largest {k} "
                "claims instead."
            ]
            components, threshold = None, at_k
            fit = fitted(claims.bounds)
        fits = {
            b: fit if b == claims.bounds else or_error(partial(fitted, b)) for b in claims.uppers
        }
        seeds = context.seeds("bootstrap").spawn(settings.bootstrap)
        tasks = [seeds[i : i + _REFITS_PER_TASK] for i in range(0, len(seeds), _REFITS_PER_TASK)]
        found = context.workers.map(Resampler.of(fit, settings), tasks, "Bootstrap")
        draws = np.array([draw for task in found for draw in task if draw is not None])
        return cls(
            settings, claims, k, fit, fits, draws, settings.bootstrap - len(draws), fallbacks
        )

    @cached_property
    def measures(self) -> dict[tuple[str, ...], float]:
        return measures(self.fit.severity, self.settings)

    @cached_property
    def intervals(self) -> dict[tuple[str, ...], Floats]:
        if len(self.draws) < _FEWEST_REFITS:
            return {}
        return dict(
            zip(
                self.measures,
                np.quantile(self.draws, [0.025, 0.975], axis=0, method="nearest").T,
                strict=True,
            )
        )

    def estimate(self, name: str, k: int | None = None) -> TailIndex | FitError:
        return or_error(lambda: getattr(self.claims.ranked, name)(k or self.k))

    @cached_property
    def nonparametric(self) -> dict[str, Turnbull | FitError]:
        amounts = self.claims.amounts
        return {b: or_error(partial(turnbull, amounts, u)) for b, u in self.claims.uppers.items()}

    @cached_property
    def conditional(self) -> dict[float, float | None]:
        """The tail index of the claims that take this many years to settle."""
        claims, asked = self.claims, self.settings.conditional
        if claims.years is None:
            if asked.at:
                raise StudyError(
                    "The data has no development years.",
                    "Name them under 'development_years'.",
                    key=("conditional",),
                )
            return {}
        years = claims.years
        places = asked.at or np.unique(np.quantile(years, [0.1, 0.5, 0.9]).round()).tolist()
        found = {
            at: or_error(
                partial(claims.ranked.conditional_hill, self.k, years, at, asked.bandwidth)
            )
            for at in places
        }
        return {at: None if isinstance(index, FitError) else index for at, index in found.items()}

    @property
    def capital_measure(self) -> tuple[str, ...]:
        return ("annual_loss", "gross") if self.settings.frequency else ("value_at_risk",)

    @cached_property
    def record(self) -> dict[str, float]:
        """The bias of estimates made just before a record, and the refit after a stated one."""
        settings, n, p = self.settings, len(self.claims.amounts), 1 - self.settings.confidence
        index = self.fit.index.estimate
        found = {
            "probability_bias": records.probability_bias(n * p),
            "paper_factor": records.paper_factor(p, self.k, index),
            "exact_factor": records.exact_factor(p, self.k, n, index),
        }
        if settings.record is None or (after := self._with_record) is None:
            return found
        loss, again = settings.record.loss, self.after_record
        before_and_after = {"return_period_before": self.fit.severity, "return_period": after}
        found |= {
            name: 1 / max(s.survival(loss)[0] * (settings.frequency or 1), 1e-300)
            for name, s in before_and_after.items()
        }
        found |= {
            "loss": loss,
            "tail_index": after.tail_index,
            "value_at_risk": again["value_at_risk",],
        }
        retained = loss - sum(
            min(max(loss - layer.retention, 0), layer.terms[1])
            for layer in settings.layers.values()
        )
        return found | {
            "net_loss": max(retained, 0.0),
            "tail_factor": again[self.capital_measure] / self.measures[self.capital_measure],
        }

    @cached_property
    def _with_record(self) -> Severity | None:
        if self.settings.record is None:
            return None
        loss, claims = self.settings.record.loss, self.fit.claims
        if loss <= self.fit.severity.threshold:
            raise StudyError("This loss is not in the tail.", "Give a larger one.", key=("record",))
        lower, upper = (np.append(values, loss) for values in (claims.lower, claims.upper))
        return self.fit.again(
            Bounded(lower, upper, np.append(claims.counts, 1), truncation=claims.truncation)
        ).severity

    @cached_property
    def after_record(self) -> dict[tuple[str, ...], float]:
        if self._with_record is None:
            return {}
        found = measures(self._with_record, self.settings)
        return found | annual_capital(self._with_record, self.settings, found)
