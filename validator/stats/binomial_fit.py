"""How well binomial counts agree with their fitted probabilities."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from validator.base.errors import NotApplicable
from validator.base.evidence import TestResult
from validator.stats.arrays import Floats, sums


def overdispersion(
    events: Floats, trials: Floats, fitted: Floats, leverage: Floats, significance: float = 0.05
) -> TestResult:
    """Pearson's statistic over its degrees of freedom, on patterns that expect an event or more.

    Its null distribution is a chi-square scaled to the exact variance, which in thin patterns is
    well above twice the degrees of freedom.
    """
    variance = trials * fitted * (1 - fitted)
    filled = (trials * np.minimum(fitted, 1 - fitted) >= 1) & (trials >= 5)
    df = float((1 - leverage[filled]).sum())
    if df < 3 or events[filled].sum() < 0.2 * events.sum():
        raise NotApplicable("Too few patterns are filled well enough to measure dispersion.")
    y, m, p, v = events[filled], trials[filled], fitted[filled], variance[filled]
    dispersion = float(((y - m * p) ** 2 / v).sum()) / df
    shape = 2 * df / np.mean(2 + (1 - 6 * p * (1 - p)) / v)
    return TestResult(
        statistic=dispersion,
        df=round(df, 1),
        p_value=special.chdtrc(shape, dispersion * shape),
        observations=int(filled.sum()),
        power=special.chdtrc(shape, special.chdtri(shape, significance) / 2),
        power_against="a variance twice the binomial",
    )


def deviance_test(
    events: Floats, trials: Floats, fitted: Floats, parameters: float, significance: float = 0.05
) -> TestResult:
    """Against the saturated model, which is valid only where the patterns are well filled."""
    expected = trials * np.minimum(fitted, 1 - fitted)
    df = len(events) - parameters
    if df < 0.5:
        raise NotApplicable("The model is saturated.")
    # Each pattern inflates the deviance's mean by about 1 / (6 × its expected events).
    bias = float(np.minimum(1 / (6 * np.maximum(expected, 1e-9)), 1).sum())
    if np.mean(expected < 5) > 0.2 or bias > 0.25 * np.sqrt(2 * df):
        raise NotApplicable(
            f"The patterns are too thin for it: {int((expected < 5).sum()):,} of {len(events):,} "
            "expect fewer than five events. Hosmer-Lemeshow takes its place."
        )
    misses = np.maximum(trials - events, 0)
    statistic = (
        2
        * (
            special.rel_entr(events, trials * fitted)
            + special.rel_entr(misses, trials * (1 - fitted))
        ).sum()
    )
    return TestResult(
        statistic=statistic,
        df=round(df, 1),
        p_value=special.chdtrc(df, max(statistic, 0)),
        observations=len(events),
        power=special.chdtrc(df, special.chdtri(df, significance) / 2),
        power_against="a variance twice the binomial",
    )


@dataclass(frozen=True)
class Roc:
    """From classing nothing as an event to classing everything so."""

    false_positives: Floats
    true_positives: Floats

    @classmethod
    def of(cls, events: Floats, trials: Floats, fitted: Floats) -> Roc:
        codes = np.unique(-fitted.round(12), return_inverse=True)[1]
        curves = (
            np.append(0, sums(codes, counts).cumsum()) for counts in (trials - events, events)
        )
        return cls(*(curve / curve[-1] for curve in curves))

    @property
    def area(self) -> float:
        return float(np.trapezoid(self.true_positives, self.false_positives))


def net_probability(crude: float, other: float) -> float:
    """The chance of an exit if the other cause were absent, at constant intensities."""
    return 1 - max(1 - crude - other, 0.0) ** (crude / (crude + other)) if crude else 0.0


def crude_probability(net: float, other_net: float) -> float:
    """The chance of seeing the exit when the other cause competes with it."""
    own, total = np.log1p(-net), np.log1p(-net) + np.log1p(-min(other_net, 1 - 1e-12))
    return float(own / total * -np.expm1(total)) if total else 0.0
