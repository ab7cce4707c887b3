"""Tests of the simulated losses."""

from __future__ import annotations

import numpy as np
from scipy import stats

from validator.base import text
from validator.base.errors import NotApplicable
from validator.base.evidence import Effect, TestResult
from validator.base.text import money, percent
from validator.models.kind import Context, attempt, verdict
from validator.models.model_output.scenarios import TAIL, Scenarios
from validator.stats.simulated import rank_at


def scenario_tests(found: Scenarios, context: Context) -> dict[str, TestResult]:
    return {
        "risk_coverage": verdict(
            not found.constant,
            f"The loss is the same in every scenario for {text.listing(found.constant, 5)}."
            if found.constant
            else "Every risk varies between scenarios.",
        ),
        "loss_sign": _loss_sign(found),
        "monte_carlo_error": _monte_carlo_error(found),
        "seed_stability": attempt(lambda: _seed_stability(found, context.significance)),
        "correlations": attempt(lambda: _correlations(found)),
        "tail_dependence": attempt(lambda: _tail_dependence(found)),
        "standard_formula": attempt(lambda: _standard_formula(found)),
    }


def _loss_sign(found: Scenarios) -> TestResult:
    size, capital = len(found.total), found.capital
    gain = capital.mean - found.ascending[size - rank_at(size, found.settings.confidence)]
    return TestResult(
        statistic=gain / capital.scr,
        reason=f"The loss at the quantile is {money(capital.scr)} above the mean, and an equally "
        f"rare gain {money(gain)} below it.",
        effect=Effect(
            description=f"With the sign reversed, the SCR would be {money(gain)}.",
            relative=gain / capital.scr - 1,
        ),
    )


def _monte_carlo_error(found: Scenarios) -> TestResult:
    error, size = found.capital.standard_error / found.capital.scr, len(found.total)
    needed = float(f"{size * (error / 0.01) ** 2:.2g}")
    return TestResult(
        statistic=error,
        statistic_style="percent:1",
        observations=size,
        reason=f"On {text.count(size, 'scenario')}, the standard error of the SCR is "
        f"{money(found.capital.standard_error)}, or {percent(error, 1)}.",
        effect=Effect(
            description=f"The SCR may be off by {percent(1.96 * error, 1)}. A standard error of "
            "1% would take "
            f"about {text.fixed(needed)} scenarios.",
            relative=1.96 * error,
            on_output=0,
        ),
    )


def _seed_stability(found: Scenarios, significance: float) -> TestResult:
    """Cochran's Q of the runs' SCRs, each with its own Monte Carlo error."""
    if not found.reruns:
        raise NotApplicable("The study names no rerun with another seed.")
    runs = [found.capital, *found.reruns.values()]
    scrs, errors = np.array([(run.scr, run.standard_error) for run in runs]).T
    # Single errors are noisy, which would inflate the statistic, so runs of one size share theirs.
    sizes = np.array([run.scenarios for run in runs])
    variances = np.maximum((errors**2 * sizes).mean() / sizes, (1e-12 * scrs[0]) ** 2)
    statistic = ((scrs - np.average(scrs, weights=1 / variances)) ** 2 / variances).sum()
    df, spread = len(runs) - 1, float(np.ptp(scrs) / scrs[0])
    if not spread:
        raise NotApplicable("The reruns give exactly the same SCR, so their seed is the same.")
    inflation = 1 + (0.05 * scrs[0]) ** 2 / variances.mean()
    return TestResult(
        statistic=statistic,
        df=df,
        p_value=stats.chi2.sf(statistic, df),
        observations=len(runs),
        power=stats.chi2.sf(stats.chi2.isf(significance, df) / inflation, df),
        power_against="a further standard deviation of 5% of the SCR between runs",
        reason=f"{len(runs)} runs give SCRs from {money(scrs.min())} to {money(scrs.max())}.",
        effect=Effect(
            description=f"The range is {percent(spread, 1)} of the SCR.", relative=spread
        ),
    )


def _correlations(found: Scenarios) -> TestResult:
    documented = {
        (one, other): value
        for one, others in found.settings.correlations.items()
        for other, value in others.items()
        if not {one, other} & set(found.constant)
    }
    if not documented:
        raise NotApplicable("The study states no documented correlation.")
    ranks = {risk: stats.rankdata(found.losses[risk]) for risk in set().union(*documented)}
    seen = {(a, b): float(np.corrcoef(ranks[a], ranks[b])[0, 1]) for a, b in documented}
    worst = max(documented, key=lambda pair: abs(seen[pair] - documented[pair]))
    noise = 3 / np.sqrt(len(found.total))
    return TestResult(
        statistic=max(abs(seen[worst] - documented[worst]) - noise, 0),
        statistic_style="fixed:3",
        observations=len(documented),
        settings={"allowed_for_sampling": round(noise, 4)},
        reason=f"The largest gap is for {text.listing(worst)}: a rank correlation of "
        f"{text.fixed(seen[worst], 2)} against the documented {text.fixed(documented[worst], 2)}.",
    )


def _tail_dependence(found: Scenarios) -> TestResult:
    """The share by which joint extremes fall short of the Gaussian's, beyond sampling error."""
    pairs = [pair for pair in found.pairs if pair.gaussian >= 10]
    if not pairs:
        raise NotApplicable("No two risks are expected in their tails together ten times.")
    # The expected count is estimated too, which about doubles the variance of the difference.
    z = np.sqrt(2) * stats.norm.isf(0.01 / len(pairs))
    short = [1 - pair.together / pair.gaussian - z / np.sqrt(pair.gaussian) for pair in pairs]
    worst = pairs[int(np.argmax(short))]
    return TestResult(
        statistic=max(*short, 0),
        statistic_style="percent:0",
        observations=len(pairs),
        reason=f"Weakest are {worst.names}, both beyond their {text.level(TAIL)} quantiles in "
        f"{text.count(worst.together, 'scenario')}; a Gaussian copula gives "
        f"{text.fixed(worst.gaussian)}.",
    )


def _standard_formula(found: Scenarios) -> TestResult:
    if (formula := found.settings.standard_formula) is None:
        raise NotApplicable("The study gives no standard-formula figures.")
    scr = found.capital.scr
    return TestResult(
        statistic=1 - scr / formula.total,
        statistic_style="percent:1",
        reason=f"The SCR is {money(scr)}, and the standard formula's {money(formula.total)}.",
    )
