"""Whether a splice fits claims that may be censored."""

from __future__ import annotations

import numpy as np
from scipy import special

from validator.base import text
from validator.base.errors import NotApplicable
from validator.base.evidence import TestResult
from validator.stats.arrays import unexplained
from validator.stats.quadratic_forms import chi_square_power
from validator.stats.splice import Likelihood, Splice

_FEWEST_IN_A_CELL = 20


def splice_fit_test(likelihood: Likelihood, fit: Splice, significance: float = 0.05) -> TestResult:
    """A score test that frees the probability of some ten cells, finer in the tail.

    A censored claim counts in each cell with its fitted chance of lying there, so the test needs
    no model of the censoring.
    """
    claims, severity, n = likelihood.claims, fit.severity, len(likelihood.claims.lower)
    tail, count = 1 - fit.weight, int(min(7, n * fit.weight // _FEWEST_IN_A_CELL))
    beyond = [tail * share for share in (0.5, 0.2, 0.05) if n * tail * share >= _FEWEST_IN_A_CELL]
    levels = np.concatenate([np.linspace(1, tail, max(count, 1) + 1), beyond, [0]])
    if len(levels) < 5:
        raise NotApplicable("There are too few claims to test the fit in cells.")
    top, bottom = (severity.survival(ends)[:, None] for ends in (claims.lower, claims.upper))
    overlap = np.clip(np.minimum(top, levels[:-1]) - np.maximum(bottom, levels[1:]), 0, None)
    within = (top <= levels[:-1] + 1e-15) & (top > levels[1:] + 1e-15)
    chances = np.where(top - bottom > 1e-13, overlap / np.maximum(top - bottom, 1e-13), within)
    cells = -np.diff(levels)
    scores = unexplained((chances - cells).T, likelihood.scores(fit)).T
    sizes, axes = np.linalg.eigh((scores / np.sqrt(cells)).T @ (scores / np.sqrt(cells)) / n)
    # Directions in which the parameters, or the censoring, leave almost no information.
    used = sizes > 0.02
    if not (df := int(used.sum())):
        raise NotApplicable("The fitted parameters take up all that the cells can show.")
    gaps = (scores.sum(axis=0) / np.sqrt(cells)) @ axes[:, used]
    statistic = float((gaps**2 / sizes[used]).sum() / n)
    wave = 0.3 * np.sqrt(cells) * np.resize([1, 1, -1, -1], len(cells)) @ axes[:, used]
    worst = int(np.abs((chances.mean(axis=0) - cells) / np.sqrt(cells)).argmax())
    start = text.number(severity.exceeded_with(levels[worst]))
    return TestResult(
        statistic=statistic,
        df=df,
        p_value=special.chdtrc(df, statistic),
        observations=n,
        power=chi_square_power(df, float(n * wave**2 @ sizes[used]), significance),
        power_against="a density that is 30% too high and too low in turn",
        settings={"cells": len(cells)},
        reason=f"The cell that fits worst starts at {start}, and holds "
        f"{text.fixed(chances[:, worst].sum())} claims against {text.fixed(n * cells[worst])} "
        "fitted.",
    )
