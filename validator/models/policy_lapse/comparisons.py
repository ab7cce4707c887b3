"""Actual against expected: in sample, on the held-out period, and for the company's own table."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse, special

from validator.base import text
from validator.base.errors import NotApplicable
from validator.base.evidence import Effect, TestResult
from validator.models.policy_lapse.experience import Breakdown
from validator.models.policy_lapse.model import Model
from validator.models.policy_lapse.term_tests import adjusted
from validator.stats.additive import fit_additive, score_test
from validator.stats.arrays import Floats
from validator.stats.quadratic_forms import chi_square_power

# A group that expects fewer events is shown, but too thin for a chi-square.
_FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class Comparison:
    """By the levels of one column. `statistic` is a chi-square with `df` degrees of freedom."""

    labels: list[str]
    exposure: Floats
    actual: Floats
    expected: Floats
    variance: Floats
    statistic: float = 0.0
    df: int = 0

    @classmethod
    def of(
        cls, split: Breakdown, probability: Floats, uncertainty: Floats | None = None
    ) -> Comparison:
        """Against probabilities that were not fitted to these counts, with their own covariance."""
        actual, expected = split.events.sum(axis=1), split.exposure @ probability
        variance = split.exposure @ (probability * (1 - probability))
        covariance = np.diag(variance) + (0 if uncertainty is None else uncertainty)
        # Events where next to none are expected count too, on the variance of the fewest.
        used = np.maximum(expected, actual / 2) >= _FEWEST_EXPECTED
        covariance += np.diag(
            np.where(expected < _FEWEST_EXPECTED, _FEWEST_EXPECTED - variance, 1e-9)
        )
        gap = (actual - expected)[used]
        statistic = float(gap @ np.linalg.solve(covariance[np.ix_(used, used)], gap))
        return cls(
            split.labels,
            split.exposure.sum(axis=1),
            actual,
            expected,
            variance,
            statistic,
            int(used.sum()),
        )

    @property
    def misplaced(self) -> float:
        """The root mean square of A/E - 1, less what chance explains."""
        excess = (self.actual - self.expected) ** 2 - self.variance
        return float(
            np.sqrt(max((excess / np.maximum(self.expected, 1)).sum(), 0) / self.expected.sum())
        )

    @property
    def worst(self) -> int:
        return int((np.abs(self.actual - self.expected) / np.sqrt(self.variance + 1)).argmax())


def in_sample(model: Model) -> dict[str, Comparison]:
    """By every term, the period and the columns under review; tested as a further factor each."""
    experience, fit, found = model.experience, model.fit, {}
    for name in filter(
        None, [*experience.covariates.values, experience.period, *experience.settings.review]
    ):
        split = experience.breakdown(name)
        plain = Comparison.of(split, fit.fitted)
        used = plain.expected >= _FEWEST_EXPECTED
        cross = ((split.exposure * (fit.fitted * (1 - fit.fitted))) @ model.design)[used]
        test = score_test(
            fit, (plain.actual - plain.expected)[used], np.diag(plain.variance[used]), cross
        )
        found[name] = Comparison(
            plain.labels, plain.exposure, plain.actual, plain.expected, plain.variance, *test
        )
    return found


@dataclass(frozen=True)
class HeldOut:
    period: str
    comparisons: dict[str, Comparison]
    # Levels that the earlier periods lack, with their rows.
    unseen: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, model: Model) -> HeldOut:
        experience, design = model.experience, model.design
        if not experience.period:
            raise NotApplicable("The study names no 'period' to hold out.")
        split = experience.breakdowns[experience.period]
        if len(split.labels) < 2:
            raise NotApplicable("The data has one period only.")
        events, exposure = (counts[[-1]].toarray()[0] for counts in (split.events, split.exposure))
        earlier = [counts[:-1].sum(axis=0) for counts in (split.events, split.exposure)]
        known, unseen = np.ones(len(events), bool), []
        for name, levels in experience.covariates.levels.items():
            codes = experience.covariates.values[name]
            for code in np.setdiff1d(codes[exposure > 0], codes[earlier[1] > 0]):
                known &= codes != code
                rows = np.unique(experience.row_numbers[(codes == code)[experience.row_patterns]])
                unseen.append(
                    f"{name} = {levels[int(code)]} (row "
                    f"{text.listing(rows[:3])}{' and others' * (len(rows) > 3)})"
                )
        if not (exposure * known).any():
            raise NotApplicable(f"The earlier periods lack {text.listing(unseen, 3)}.")
        fit = fit_additive(
            earlier[0], earlier[1], design, (), model.fit.penalty, model.fit.coefficients
        )
        comparisons = {}
        for name in ["", *experience.covariates.values]:
            groups, labels = (
                experience.by(name) if name else (np.zeros(len(events), np.intp), ["All"])
            )
            places, shape = (groups, np.arange(len(groups))), (len(labels), len(groups))
            latest = Breakdown(
                labels, *(sparse.csr_array((c * known, places), shape) for c in (events, exposure))
            )
            slopes = (latest.exposure * (fit.fitted * (1 - fit.fitted))) @ design
            comparisons[name] = Comparison.of(
                latest, fit.fitted, slopes @ fit.covariance @ slopes.T
            )
        return cls(split.labels[-1], comparisons, unseen)


def judged(comparisons: dict[str, Comparison], model: Model, expecting: str) -> TestResult:
    """The column that agrees least, with Bonferroni's correction for having looked at them all."""
    tested = {name: c for name, c in comparisons.items() if c.df}
    if not tested:
        raise NotApplicable(
            "The model reproduces every total by construction, or they are too thin."
        )
    name = min(
        tested,
        key=lambda n: (
            special.chdtrc(tested[n].df, tested[n].statistic / model.dispersion),
            -tested[n].misplaced,
        ),
    )
    worst, count = tested[name], len(tested)
    at = worst.worst
    where = f"Where {name} is {worst.labels[at]}" if name else "In all"
    signal = np.log(1.25) ** 2 * worst.variance.sum() / 4 / model.dispersion
    test = TestResult(
        statistic=worst.statistic,
        df=worst.df,
        p_value=min(1.0, count * special.chdtrc(worst.df, worst.statistic)),
        power=chi_square_power(worst.df, signal, model.significance / count),
        power_against="rates that are wrong by a quarter on half of the exposure",
        settings={"columns": count},
        reason=f"{where}, there are {text.fixed(worst.actual[at])} events, and {expecting} "
        f"{text.fixed(worst.expected[at])}.",
        effect=Effect(
            description=f"{f'By {name}, the' if name else 'The'} actual rate is typically "
            f"{text.percent(worst.misplaced, 0)} away from the expected one, beyond what chance "
            "explains.",
            relative=worst.misplaced,
        ),
    )
    test = adjusted(test, model)
    return (
        test.with_(deciding_p_value=min(1.0, count * test.deciding_p_value))
        if test.deciding_p_value
        else test
    )
