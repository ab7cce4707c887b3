"""Estimators of a Pareto tail index from the largest claims, some of them right-censored."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from validator.base.errors import NotApplicable
from validator.stats.arrays import Floats, Mask, Positions, finite, need


@dataclass(frozen=True)
class TailIndex:
    estimate: float
    standard_error: float

    @property
    def interval(self) -> tuple[float, float]:
        """95%, symmetric on the logarithmic scale."""
        reach = np.exp(min(1.96 * self.standard_error / self.estimate, 50))
        return self.estimate / reach, self.estimate * reach


@dataclass(frozen=True)
class RankedClaims:
    """Ascending, and closed before open at a tie. The top k are the last k by position."""

    amounts: Floats
    closed: Mask
    # Each one's place in the input.
    order: Positions

    @classmethod
    def of(cls, amounts: ArrayLike, open: ArrayLike | None = None) -> RankedClaims:
        values = finite(amounts)
        is_open = np.zeros(len(values), bool) if open is None else np.asarray(open, dtype=bool)
        order = np.lexsort((is_open, values))
        return cls(values[order], ~is_open[order], order)

    @cached_property
    def survival(self) -> Floats:
        """Kaplan-Meier, just after each claim."""
        return np.asarray(np.cumprod(1 - self.closed / np.arange(len(self.amounts), 0, -1)))

    @property
    def largest_k(self) -> int:
        return int((self.amounts > 0).sum()) - 1

    def threshold(self, k: int) -> float:
        return float(self.amounts[-k - 1])

    def _logs(self, k: int) -> Floats:
        need(k + 1, self.largest_k + 1, f"A tail of {k} positive claims")
        logs: Floats = np.log(self.amounts[-k:] / self.threshold(k))
        if not logs[-1]:
            raise NotApplicable(f"The largest {k + 1} claims are all equal.")
        return logs

    def _closed(self, k: int) -> int:
        if not (count := int(self.closed[-k:].sum())):
            raise NotApplicable(f"None of the largest {k} claims is closed.")
        return count

    def hill(self, k: int) -> TailIndex:
        """Hill (1975), taking every amount as final."""
        index = float(self._logs(k).mean())
        return TailIndex(index, index / np.sqrt(k))

    def censored_hill(self, k: int) -> TailIndex:
        """Hill over the closed share: the maximum-likelihood estimate under random censoring."""
        index = float(self._logs(k).sum()) / self._closed(k)
        return TailIndex(index, index / np.sqrt(self._closed(k)))

    def worms_hill(self, k: int) -> TailIndex:
        """Worms and Worms (2014): the area under Kaplan-Meier. Its variance is Greenwood's."""
        self._closed(k)
        areas = (
            self.survival[-k - 1 : -1] / self.survival[-k - 1] * np.diff(self._logs(k), prepend=0)
        )
        beyond, at_risk = areas[::-1].cumsum()[::-1][1:], np.arange(k, 1, -1)
        variance = (self.closed[-k:-1] * beyond**2 / (at_risk * (at_risk - 1))).sum()
        return TailIndex(float(areas.sum()), float(np.sqrt(variance)))

    def bias_reduced_hill(self, k: int) -> TailIndex:
        """The extended Pareto model under censoring, to first order, with ρ = -1.

        The log-excess y has hazard 1/γ + c exp(-βy), with β the inverse of Hill's estimate. The
        score equations at c = 0 are linear in 1/γ and c.
        """
        self._closed(k)
        logs = self._logs(k)
        beta = 1 / logs.mean()
        first, second = (-np.expm1(-power * beta * logs).sum() / (power * beta) for power in (1, 2))
        terms = np.stack([np.ones(k), np.exp(-beta * logs)]) * self.closed[-k:]
        influence = np.linalg.solve([[logs.sum(), first], [first, second]], terms)[0]
        if (rate := float(influence.sum())) <= 0:
            raise NotApplicable("The correction for bias leaves no positive tail index.")
        return TailIndex(1 / rate, float(np.linalg.norm(influence)) / rate**2)

    def conditional_survival(self, covariate: Floats, at: float, bandwidth: float) -> Floats:
        """Just after each claim, with biweight weights on the closed claims (Beirlant and
        Reynkens 2016).
        """
        weights = (
            np.maximum(1 - ((at - covariate[self.order]) / bandwidth) ** 2, 0) ** 2 * self.closed
        )
        if not weights.any():
            raise NotApplicable(f"No closed claim lies within {bandwidth:g} years of {at:g}.")
        return np.asarray(np.append(weights[::-1].cumsum()[::-1][1:], 0) / weights.sum())

    def conditional_hill(self, k: int, covariate: Floats, at: float, bandwidth: float) -> float:
        survival = self.conditional_survival(covariate, at, bandwidth)[-k - 1 : -1]
        if not survival[0]:
            raise NotApplicable(f"None of the largest {k} claims closed near {at:g} years.")
        return float(survival @ np.diff(self._logs(k), prepend=0) / survival[0])

    def stable_k(self) -> int:
        """The last k, up to a quarter of the claims, before the censored Hill path drifts.

        It drifts once it leaves the 90% interval of an estimate at some smaller k (Lepski's rule),
        starting where the tail holds 15 closed claims.
        """
        need(12, self.largest_k + 1, "A tail estimate")
        most = max(self.largest_k // 4, 10)
        enough = int(np.searchsorted(self.closed[::-1].cumsum(), 15)) + 1
        least = min(max(enough, int(np.sqrt(self.largest_k))), most)
        low, high, chosen = 0.0, np.inf, most
        for k in np.unique(np.geomspace(least, most, 25).round().astype(int)):
            try:
                found = self.censored_hill(k)
            except NotApplicable:
                continue
            if not low <= found.estimate <= high:
                break
            reach, chosen = 1.645 * found.standard_error, int(k)
            low, high = max(low, found.estimate - reach), min(high, found.estimate + reach)
        return chosen

    def endpoint(self, k: int) -> float:
        """By the moment estimator, adapted for censoring (Einmahl et al. 2008); infinite if it
        finds none.
        """
        logs, share = self._logs(k), self._closed(k) / k
        if not np.ptp(logs):
            return float(self.amounts[-1])
        negative = 1 - 0.5 / (1 - logs.mean() ** 2 / (logs**2).mean())
        index, scale = (
            (logs.mean() + negative) / share,
            self.threshold(k) * logs.mean() * (1 - negative) / share,
        )
        return float(self.threshold(k) - scale / index) if index < 0 else np.inf
