"""Logistic regression on counts of events, and the test of its calibration."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from validator.base import text
from validator.base.errors import FitError, NotApplicable
from validator.base.evidence import TestResult
from validator.stats.arrays import Floats, Positions, finite, sums, unexplained
from validator.stats.quadratic_forms import chi_square_power

_MOST_STEPS = 100


@dataclass(frozen=True)
class LogisticFit:
    """`log_likelihood` is that of the single trials, without binomial coefficients."""

    coefficients: Floats
    covariance: Floats
    log_likelihood: float
    fitted: Floats


def fit_logistic(
    events: ArrayLike,
    design: ArrayLike,
    trials: ArrayLike = 1.0,
    start: Floats | None = None,
    tolerance: float = 1e-12,
) -> LogisticFit:
    """Newton's method with step halving. `design` holds the intercept as its first column.

    Under separation the likelihood converges while a coefficient runs off, as in R's `glm`.
    """
    y, x, m = finite(events), np.asarray(design, dtype=float).T, finite(trials)
    share = y.sum() / np.broadcast_to(m, y.shape).sum()
    if not 0 < share < 1:
        raise NotApplicable("A frequency needs rows with the event and rows without.")
    if start is None:
        start = np.append(special.logit(share) / x[0, 0], np.zeros(len(x) - 1))

    def evaluate(coefficients: Floats) -> tuple[float, Floats]:
        index = np.clip(coefficients @ x, -300, 300)
        odds = np.exp(index)
        return float(y @ index - (m * np.log1p(odds)).sum()), odds / (1 + odds)

    coefficients, (value, fitted) = start, evaluate(start)
    for _ in range(_MOST_STEPS):
        expected = m * fitted
        score = x @ (y - expected)
        covariance = np.linalg.pinv((x * (expected * (1 - fitted))) @ x.T, 1e-15, hermitian=True)
        step = covariance @ score
        if step @ score < tolerance:
            return LogisticFit(coefficients, covariance, value, fitted)
        for _ in range(40):
            better, refitted = evaluate(coefficients + step)
            if better >= value - 1e-13 * abs(value):
                break
            step = step / 2
        coefficients, value, fitted = coefficients + step, better, refitted
    raise FitError("The logistic regression did not converge.")


@dataclass(frozen=True)
class Calibration:
    """Groups of about equal exposure, from the lowest fitted probability up."""

    trials: Floats
    events: Floats
    expected: Floats

    @classmethod
    def of(cls, events: Floats, trials: Floats, fitted: Floats, groups: int) -> Calibration:
        codes = equal_groups(fitted, trials, groups)
        return cls(*(sums(codes, weights) for weights in (trials, events, trials * fitted)))

    @property
    def variance(self) -> Floats:
        return np.maximum(self.expected * (1 - self.expected / self.trials), 1e-12)

    def tested(self, significance: float, events: str = "events") -> TestResult:
        df = len(self.trials) - 2
        if df < 1:
            raise NotApplicable("The fitted probability takes fewer than three values.")
        terms = (self.events - self.expected) ** 2 / self.variance
        worst, root = int(terms.argmax()), np.sqrt(self.variance)
        line = np.column_stack(
            [root, root * special.logit((self.expected / self.trials).clip(1e-12, 1 - 1e-12))]
        )
        bend = unexplained(root * np.log(1.5) * np.linspace(-1, 1, df + 2) ** 2, line)
        return TestResult(
            statistic=terms.sum(),
            df=df,
            p_value=special.chdtrc(df, terms.sum()),
            observations=round(self.trials.sum()),
            power=chi_square_power(df, float(bend @ bend), significance),
            power_against="odds half as high again in the outer groups as in the middle ones",
            settings={"groups": df + 2},
            reason=f"The group that fits worst has {text.fixed(self.events[worst])} {events}, "
            f"against {text.fixed(self.expected[worst], 1)} fitted.",
        )


def equal_groups(values: Floats, weights: Floats, groups: int) -> Positions:
    """Codes of up to `groups` groups of about equal weight. Equal values stay together."""
    _, codes = np.unique(values, return_inverse=True)
    mass = np.bincount(codes, weights)
    middle = (mass.cumsum() - mass / 2) / mass.sum()
    return np.unique(np.minimum((middle * groups).astype(int), groups - 1), return_inverse=True)[1][
        codes
    ]


def hosmer_lemeshow(
    events: ArrayLike,
    fitted: ArrayLike,
    trials: ArrayLike = 1.0,
    groups: int = 10,
    significance: float = 0.05,
) -> TestResult:
    """Hosmer and Lemeshow (1980), with two degrees of freedom fewer than groups."""
    y, p = finite(events), finite(fitted)
    found = Calibration.of(y, np.broadcast_to(finite(trials), y.shape), p.round(12), groups)
    return found.tested(significance)
