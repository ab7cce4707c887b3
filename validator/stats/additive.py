"""Logistic regression with penalised blocks of coefficients, their smoothness chosen by REML."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from validator.base.errors import FitError, NotApplicable
from validator.stats.arrays import Floats, Positions, sums
from validator.stats.splines import NaturalSpline

_MOST_STEPS = 150
# Smoothness is fixed after this many steps, should it not have settled.
_MOST_SEARCHES = 40
# Keeps the information invertible under separation, and changes nothing else.
_RIDGE = 1e-9


@dataclass(frozen=True)
class SmoothBasis:
    """A cubic regression spline, as mgcv's `bs="cr"`, centred over the exposure.

    Its first column is the straight line. The others are scaled so that the integrated squared
    second derivative is the sum of their squared coefficients.
    """

    spline: NaturalSpline
    transform: Floats
    centre: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats, knots: int) -> SmoothBasis:
        distinct = np.unique(values)
        spline = NaturalSpline.at_quantiles(distinct, min(knots, len(distinct)))
        roughness, shapes = np.linalg.eigh(spline.roughness())
        line = (spline.knots - spline.knots.mean()) / spline.knots.std()
        curves = shapes[:, 2:] / np.sqrt(roughness[2:] / roughness[2:].min(initial=np.inf))
        transform = np.column_stack([line, curves])
        return cls(spline, transform, weights @ spline.basis(values) @ transform / weights.sum())

    def columns(self, values: Floats) -> Floats:
        distinct, codes = np.unique(values, return_inverse=True)
        return np.asarray((self.spline.basis(distinct) @ self.transform - self.centre)[codes])


@dataclass(frozen=True)
class AdditiveFit:
    """`penalty` is each coefficient's; `covariance` is the Bayesian one, as in mgcv."""

    coefficients: Floats
    information: Floats
    covariance: Floats
    penalty: Floats
    log_likelihood: float
    fitted: Floats

    @property
    def effective_df(self) -> Floats:
        """Of each coefficient."""
        return np.asarray((self.covariance * self.information).sum(axis=1))

    @property
    def penalised_log_likelihood(self) -> float:
        return self.log_likelihood - float(self.penalty @ self.coefficients**2) / 2

    @property
    def aic(self) -> float:
        return 2 * (float(self.effective_df.sum()) - self.log_likelihood)


def fit_additive(
    events: Floats,
    trials: Floats,
    design: Floats,
    blocks: Sequence[Positions] = (),
    penalty: Floats | None = None,
    start: Floats | None = None,
) -> AdditiveFit:
    """Each of `blocks` gets a penalty by REML; `penalty` instead fixes one for every coefficient.

    Smoothness is chosen for the working linear model at each step (Wood, Goude and Shaw 2015), so
    the search never touches the rows. The first column of `design` is the intercept.
    """
    share = events.sum() / trials.sum() if len(trials) else 0
    if not 0 < share < 1:
        raise NotApplicable("The model needs exposure with the event and exposure without.")
    size = design.shape[1]
    coefficients = np.append(special.logit(share), np.zeros(size - 1)) if start is None else start
    weights, logs = np.zeros(size) if penalty is None else penalty, None

    def evaluate(at: Floats) -> tuple[float, Floats]:
        index = np.clip(design @ at, -300, 300)
        odds = np.exp(index)
        return float(events @ index - trials @ np.log1p(odds)), odds / (1 + odds)

    value, fitted = evaluate(coefficients)
    for steps in range(_MOST_STEPS):
        scaled = design * np.sqrt(trials * fitted * (1 - fitted))[:, None]
        information, score = scaled.T @ scaled, (events - trials * fitted) @ design
        if blocks and steps < _MOST_SEARCHES:
            logs = _reml(information, score + information @ coefficients, blocks, logs)
            weights = _spread(logs, blocks, size)
        held = weights + _RIDGE
        covariance = np.linalg.inv(information + np.diag(held))
        gradient = score - held * coefficients
        step = covariance @ gradient
        if step @ gradient < (1e-6 if blocks else 1e-11):
            return AdditiveFit(coefficients, information, covariance, weights, value, fitted)
        before = value - held @ coefficients**2 / 2
        for _ in range(40):
            value, fitted = evaluate(moved := coefficients + step)
            if value - held @ moved**2 / 2 >= before - 1e-13 * abs(before):
                break
            step = step / 2
        coefficients = moved
    raise FitError("The logistic regression did not converge.")


def _spread(logs: Floats, blocks: Sequence[Positions], size: int) -> Floats:
    weights = np.zeros(size)
    for log, block in zip(logs, blocks, strict=True):
        weights[block] = np.exp(log)
    return weights


def _reml(
    information: Floats, right: Floats, blocks: Sequence[Positions], start: Floats | None
) -> Floats:
    """The log penalties of greatest restricted likelihood, with the free coefficients profiled
    out.
    """
    held = np.concatenate(blocks)
    free = np.setdiff1d(np.arange(len(right)), held)
    cross = information[np.ix_(free, held)]
    absorbed = np.linalg.solve(information[np.ix_(free, free)] + _RIDGE * np.eye(len(free)), cross)
    reduced, pull = (
        information[np.ix_(held, held)] - cross.T @ absorbed,
        right[held] - right[free] @ absorbed,
    )
    owner = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])

    def criterion(logs: Floats) -> tuple[float, Floats]:
        weights = np.exp(logs)[owner]
        system = reduced + np.diag(weights)
        inverse = np.linalg.inv(system)
        fitted = inverse @ pull
        value = np.linalg.slogdet(system)[1] - logs[owner].sum() - pull @ fitted
        return float(value), sums(owner, weights * (fitted**2 + np.diag(inverse)) - 1)

    middle = np.log([max(np.diag(information)[block].max(), 1e-6) for block in blocks])
    if start is None:
        # The criterion can have a second minimum, and is flat where the curve is a line.
        start = min((middle + shift for shift in range(-12, 7, 3)), key=lambda s: criterion(s)[0])
    bounds = list(zip(middle - 22, middle + 12, strict=True))
    found = optimize.minimize(
        criterion, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-13}
    )
    return np.asarray(found.x)


def score_test(fit: AdditiveFit, score: Floats, own: Floats, cross: Floats) -> tuple[float, int]:
    """Rao's statistic and its degrees of freedom for further columns Z.

    `score` is Z'(y - μ), `own` is Z'WZ and `cross` is Z'WX. Directions that the fit already takes
    up almost wholly are left out, since a penalty biases them.
    """
    mixed = cross @ fit.covariance
    variance = own - 2 * mixed @ cross.T + mixed @ fit.information @ mixed.T
    sizes, axes = np.linalg.eigh(own)
    kept = sizes > 1e-9 * max(sizes.max(initial=0), 1e-3)
    whiten = axes[:, kept] / np.sqrt(sizes[kept])
    left, directions = np.linalg.eigh(whiten.T @ variance @ whiten)
    new = left > (0.05 if fit.penalty.any() else 1e-6)
    return float(((score @ whiten @ directions[:, new]) ** 2 / left[new]).sum()), int(new.sum())
