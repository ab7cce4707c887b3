"""Score tests of every two-way interaction that the model lacks. No refit is needed."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from validator.base import text
from validator.base.errors import NotApplicable
from validator.base.evidence import Effect, TestResult
from validator.models.policy_lapse.model import Model
from validator.models.policy_lapse.term_tests import adjusted
from validator.stats.additive import score_test
from validator.stats.arrays import Floats, Positions, sums
from validator.stats.logistic import equal_groups
from validator.stats.multiplicity import holm
from validator.stats.quadratic_forms import chi_square_power

_MOST_CELLS = 1000
_BANDS = 4


@dataclass(frozen=True)
class Screened:
    pair: tuple[str, str]
    test: TestResult
    # After Holm's correction over all pairs.
    p_value: float
    # The root mean square change in the odds, beyond chance.
    size: float


def screen(model: Model) -> list[Screened]:
    """From the strongest down. A number enters in up to four bands of equal information."""
    experience, settings = model.experience, model.experience.settings
    present = {frozenset(map(settings.spelt, pair)) for pair in settings.interactions}
    present |= {
        frozenset((name, settings.spelt(s.by))) for name, s in settings.smooth.items() if s.by
    }
    codes = {
        name: values.astype(np.intp)
        if name in experience.covariates.levels
        else equal_groups(values, model.variances + 1e-12, _BANDS)
        for name, values in experience.covariates.values.items()
    }
    tests = {}
    for pair in itertools.combinations(codes, 2):
        if frozenset(pair) not in present and (
            test := _tested(model, codes[pair[0]], codes[pair[1]])
        ):
            tests[pair] = test
    corrected = holm({str(pair): test.decisive_p_value or 0.0 for pair, test in tests.items()})
    found = [
        Screened(
            pair,
            test,
            corrected[str(pair)],
            float(np.sqrt(max((test.statistic or 0) - test.degrees, 0) / model.variances.sum())),
        )
        for pair, test in tests.items()
    ]
    return sorted(found, key=lambda screened: (screened.p_value, -screened.size))


def _tested(model: Model, first: Positions, second: Positions) -> TestResult | None:
    """The cells' statistic beyond that of their margins, so that a misfit main effect is not
    blamed.
    """
    cells = np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]
    if cells.max() >= _MOST_CELLS:
        return None
    rows = np.arange(len(cells))
    residuals = model.experience.events - model.experience.exposure * model.fit.fitted
    weighted = sparse.csr_array((model.variances, (cells, rows)))
    example = np.zeros(cells.max() + 1, np.intp)
    example[cells] = rows
    margins = np.hstack([own[example, None] == np.unique(own) for own in (first, second)]) * 1.0
    variance, score, cross = (
        sums(cells, model.variances),
        sums(cells, residuals),
        weighted @ model.design,
    )

    def statistic(columns: Floats) -> tuple[float, int]:
        return score_test(
            model.fit, score @ columns, (columns.T * variance) @ columns, columns.T @ cross
        )

    # A cell that expects under five events gets no effect of its own.
    full, reduced = (
        statistic(np.hstack([margins, np.eye(len(score))[:, variance >= 5]])),
        statistic(margins),
    )
    value, df = max(full[0] - reduced[0], 0.0), full[1] - reduced[1]
    if df < 1:
        return None
    return adjusted(TestResult(statistic=value, df=df, p_value=special.chdtrc(df, value)), model)


def interaction_test(screened: list[Screened], model: Model) -> TestResult:
    if not screened:
        raise NotApplicable("The model lacks no interaction that could be tested.")
    best = screened[0]
    matter = [" × ".join(s.pair) for s in screened if s.p_value <= model.significance]
    signal = np.log(1.1) ** 2 * model.variances.sum() / model.dispersion
    return TestResult(
        statistic=best.test.statistic,
        df=best.test.df,
        p_value=best.p_value,
        power=chi_square_power(best.test.degrees, signal, model.significance / len(screened)),
        power_against="an interaction that moves the odds by a tenth",
        settings={"pairs": len(screened)},
        reason=f"Of {text.count(len(screened), 'pair')}, the data supports "
        f"{text.listing(matter, 4) or 'none'}.",
        effect=Effect(
            description=f"Adding {' × '.join(best.pair)} would typically move the odds by "
            f"{text.percent(best.size, 0)}.",
            relative=best.size,
        ),
    )
