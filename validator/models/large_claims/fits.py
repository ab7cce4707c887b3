"""A claim-size distribution under one kind of upper bound, and what follows from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from validator.base.errors import FitError, NotApplicable
from validator.models.large_claims.settings import LargeClaims
from validator.stats.arrays import Floats
from validator.stats.hill import TailIndex
from validator.stats.severity import Severity
from validator.stats.splice import Bounded, Likelihood, Splice
from validator.stats.splice_search import MOST_CLAIMS_SEARCHED, fit_splice
from validator.stats.turnbull import turnbull


@dataclass(frozen=True)
class Fit:
    """A splice; or without one, Turnbull's distribution up to the threshold and Pareto beyond."""

    claims: Bounded
    severity: Severity
    index: TailIndex
    splice: Splice | None

    @classmethod
    def of(cls, claims: Bounded, threshold: float, components: int | None) -> Fit:
        if components is None:
            return cls._unspliced(claims, threshold)
        return cls._spliced(
            claims, fit_splice(claims.lower, claims.upper, threshold, claims.truncation, components)
        )

    def again(self, claims: Bounded, threshold: float | None = None) -> Fit:
        """With the same shapes."""
        threshold = threshold or self.severity.threshold
        if self.splice is None:
            return self._unspliced(claims, threshold)
        return self._spliced(
            claims,
            Likelihood(claims, threshold).maximise(replace(self.splice, splice_at=threshold)),
        )

    @classmethod
    def _spliced(cls, claims: Bounded, splice: Splice) -> Fit:
        error = Likelihood(claims, splice.splice_at).tail_index_error(splice)
        return cls(claims, splice.severity, TailIndex(splice.tail_index, error), splice)

    @classmethod
    def _unspliced(cls, claims: Bounded, threshold: float) -> Fit:
        above = claims.lower > threshold
        low, high = (np.log(ends[above] / threshold) for ends in (claims.lower, claims.upper))
        if not np.isfinite(high).any():
            raise NotApplicable("No claim in the tail is closed or bounded.")
        exact, widths = int((low == high).sum()), (high - low)[(low < high) & np.isfinite(high)]

        def score(rate: float) -> float:
            return float(
                exact / rate - low.sum() + (widths / np.expm1(np.minimum(rate * widths, 700))).sum()
            )

        rate = optimize.brentq(score, 1e-6, 1e12)
        information = (score(rate * 0.999) - score(rate * 1.001)) / (0.002 * rate)
        body = turnbull(claims.lower, claims.upper)
        severity = Severity(body.survival, threshold, float(body.survival(threshold)), 1 / rate)
        return cls(claims, severity, TailIndex(1 / rate, information**-0.5 / rate**2), None)


def measures(severity: Severity, settings: LargeClaims) -> dict[tuple[str, ...], float]:
    """By their path in the figures. A return period is in years, or without a frequency in
    claims.
    """
    frequency, layers = (
        settings.frequency,
        {name: layer.terms for name, layer in settings.layers.items()},
    )
    found: dict[tuple[str, ...], float] = {
        ("tail_index",): severity.tail_index,
        ("mean",): severity.layer(0),
        ("value_at_risk",): severity.exceeded_with(1 - settings.confidence),
        ("tail_value_at_risk",): severity.tail_value_at_risk(settings.confidence),
    }
    for period in settings.return_periods:
        found["return_levels", f"{period:g}"] = severity.exceeded_with(
            1 / period / (frequency or 1)
        )
    found |= {("layers", name): severity.layer(*terms) for name, terms in layers.items()}
    if frequency:
        gross = severity.annual_quantile(frequency, settings.confidence)
        net = (
            severity.annual_quantile(frequency, settings.confidence, [*layers.values()])
            if layers
            else gross
        )
        found |= {("annual_loss", "gross"): gross, ("annual_loss", "net"): net}
    return found


def annual_capital(
    severity: Severity, settings: LargeClaims, found: dict[tuple[str, ...], float]
) -> dict[tuple[str, ...], float]:
    """The mean annual loss, and the quantile's excess over it."""
    if not settings.frequency:
        return {}
    # Summing the gaps between the layers keeps the net mean finite under an unlimited one.
    ends = [
        0.0,
        *(
            end
            for r, limit in sorted(x.terms for x in settings.layers.values())
            for end in (r, r + limit)
        ),
        np.inf,
    ]
    kept = sum(
        severity.layer(low, high - low)
        for low, high in zip(ends[::2], ends[1::2], strict=True)
        if low < high
    )
    means = {"gross": settings.frequency * severity.layer(0), "net": settings.frequency * kept}
    capital: dict[tuple[str, ...], float] = {
        ("capital", side): found["annual_loss", side] - mean for side, mean in means.items()
    }
    return capital | {("annual_mean", side): mean for side, mean in means.items()}


@dataclass(frozen=True)
class Resampler:
    """Refits to claims drawn with replacement, with the threshold and the shapes held."""

    claims: Bounded
    threshold: float
    splice: Splice | None
    settings: LargeClaims

    @classmethod
    def of(cls, fit: Fit, settings: LargeClaims) -> Resampler:
        threshold, many = fit.severity.threshold, len(fit.claims.lower) > MOST_CLAIMS_SEARCHED
        return cls(
            fit.claims.coarsened(threshold) if many and fit.splice else fit.claims,
            threshold,
            fit.splice,
            settings,
        )

    def __call__(self, seeds: Sequence[np.random.SeedSequence]) -> list[Floats | None]:
        likelihood = Likelihood(self.claims, self.threshold) if self.splice else None
        return [self._refit(np.random.default_rng(seed), likelihood) for seed in seeds]

    def _refit(self, rng: np.random.Generator, likelihood: Likelihood | None) -> Floats | None:
        claims = self.claims
        counts = rng.multinomial(round(claims.counts.sum()), claims.counts / claims.counts.sum())
        try:
            if likelihood and self.splice:
                severity = likelihood.maximise(self.splice, 1e-4, counts.astype(float)).severity
            else:
                drawn = Bounded(
                    claims.lower.repeat(counts), claims.upper.repeat(counts), np.ones(counts.sum())
                )
                severity = Fit.of(drawn, self.threshold, None).severity
        except FitError:
            return None
        return (
            np.array(list(measures(severity, self.settings).values()))
            if severity.tail_index < 20
            else None
        )
