"""Back-tests of a value at risk, with exact p-values and their power."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from validator.base.errors import NotApplicable
from validator.base.evidence import TestResult
from validator.stats.arrays import Floats, Mask, finite, need

# Power is against outcomes that spread this much more than forecast.
_WIDER = 1.5
_TOO_NARROW = "outcomes that spread half as much again as forecast"
_ROUNDING = 1e-9


def _log_likelihood(hits: ArrayLike, trials: ArrayLike) -> Floats:
    """Of Bernoulli trials, at their own rate."""
    misses = np.subtract(trials, hits)
    parts = special.xlogy(hits, hits) + special.xlogy(misses, misses)
    return np.asarray(parts - special.xlogy(trials, trials))


def _tail_sums(statistics: Floats, weights: Floats) -> Floats:
    """For each case, the weight of those at least as extreme."""
    order = np.argsort(statistics)
    beyond = np.cumsum(weights[order][::-1])[::-1]
    places = np.searchsorted(statistics[order], statistics - _ROUNDING)
    return np.asarray(np.minimum(beyond[places], 1.0))


def kupiec(exceptions: int, periods: int, level: float, significance: float = 0.05) -> TestResult:
    """The likelihood ratio of the count (Kupiec 1995). Its exact binomial p-value decides."""
    need(2, periods, "The count of exceptions")
    counts, chance = np.arange(periods + 1), 1 - level
    null = counts * np.log(chance) + (periods - counts) * np.log(level)
    ratios = np.round(2 * (_log_likelihood(counts, periods) - null), 12).clip(0) + 0.0
    exact = _tail_sums(ratios, stats.binom.pmf(counts, periods, chance))
    actual = special.ndtr(-special.ndtri(level) / _WIDER)
    return TestResult(
        statistic=ratios[exceptions],
        df=1,
        p_value=stats.chi2.sf(ratios[exceptions], 1),
        deciding_test="exact",
        deciding_p_value=exact[exceptions],
        observations=periods,
        power=min(stats.binom.pmf(counts[exact <= significance], periods, actual).sum(), 1.0),
        power_against=_TOO_NARROW,
        settings={"level": level},
    )


@lru_cache(maxsize=512)
def _arrangements(periods: int, count: int) -> dict[tuple[int, ...], tuple[float, float]]:
    """The ratio and exact p-value of each (runs of exceptions, first is one, last is one)."""
    runs, first, last = np.mgrid[1 : count + 1, :2, :2].reshape(3, -1)
    calm, calm_runs = periods - count, runs + 1 - first - last
    possible = (calm_runs >= 1) & (calm_runs <= calm)
    runs, first, last, calm_runs = (part[possible] for part in (runs, first, last, calm_runs))
    # Each factor is a binomial coefficient, scaled by a constant so that it cannot overflow.
    ways = stats.binom.logpmf(runs - 1, count - 1, 0.5)
    ways += stats.binom.logpmf(calm_runs - 1, calm - 1, 0.5)
    ratios = 2 * (
        _log_likelihood(count - runs, count - last)
        + _log_likelihood(runs - first, calm - (1 - last))
        - _log_likelihood(count - first, periods - 1)
    ).clip(0)
    exact = _tail_sums(ratios, special.softmax(ways))
    keys = zip(runs.tolist(), first.tolist(), last.tolist(), strict=True)
    return dict(zip(keys, zip(ratios.tolist(), exact.tolist(), strict=True), strict=True))


def _clustering(hits: Mask) -> tuple[float, float]:
    count = int(hits.sum())
    if not 2 <= count < len(hits):
        return 0.0, 1.0
    runs = count - int((hits[1:] & hits[:-1]).sum())
    return _arrangements(len(hits), count)[runs, int(hits[0]), int(hits[-1])]


def christoffersen(
    exceptions: ArrayLike,
    significance: float = 0.05,
    samples: int = 2000,
    rng: np.random.Generator | None = None,
) -> TestResult:
    """Independence against a Markov chain (Christoffersen 1998), for exceptions in time order.

    Given their number, all arrangements are equally likely, which gives the exact p-value.
    """
    hits = finite(exceptions) > 0
    if not 2 <= hits.sum() < len(hits):
        raise NotApplicable("Clustering needs at least two exceptions, and a period without one.")
    statistic, exact = _clustering(hits)
    rate, draw = float(hits.mean()), (rng or np.random.default_rng(0)).random
    chains = np.empty((len(hits), samples), bool)
    chains[0] = draw(samples) < rate
    for period in range(1, len(hits)):
        chains[period] = np.where(draw(samples) < 0.4, chains[period - 1], draw(samples) < rate)
    return TestResult(
        statistic=statistic,
        df=1,
        p_value=stats.chi2.sf(statistic, 1),
        deciding_test="exact",
        deciding_p_value=exact,
        observations=len(hits),
        power=np.mean([_clustering(chain)[1] <= significance for chain in chains.T]),
        power_against="a correlation of 0.4 between successive exceptions",
    )


def uniformity(
    percentiles: ArrayLike,
    significance: float = 0.05,
    samples: int = 2000,
    rng: np.random.Generator | None = None,
) -> TestResult:
    """The exact Kolmogorov-Smirnov test that outcomes fall evenly within their forecasts."""
    values = finite(percentiles)
    need(2, size := len(values), "The test of uniformity")
    found = stats.kstest(values, "uniform", method="exact")
    shape = max(min(samples, 4_000_000 // size), 100), size
    wide = np.sort(special.ndtr((rng or np.random.default_rng(0)).normal(0, _WIDER, shape)))
    distances = np.abs(wide - (np.arange(size) + 0.5) / size).max(axis=1) + 0.5 / size
    critical = stats.kstwo.isf(significance, size)
    return TestResult(
        statistic=found.statistic,
        p_value=found.pvalue,
        critical_value=critical,
        observations=size,
        power=np.mean(distances > critical),
        power_against=_TOO_NARROW,
    )
