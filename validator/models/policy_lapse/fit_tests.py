"""Tests of the model as a whole. The area under the ROC curve is not among them, on purpose."""

from __future__ import annotations

from functools import partial

import numpy as np

from validator.base import text
from validator.base.errors import FitError, NotApplicable
from validator.base.evidence import Effect, TestResult
from validator.models.kind import attempt, verdict
from validator.models.policy_lapse.analysis import Analysis
from validator.models.policy_lapse.comparisons import HeldOut, judged
from validator.models.policy_lapse.interactions import interaction_test
from validator.models.policy_lapse.term_tests import adjusted
from validator.stats.binomial_fit import deviance_test


def fit_tests(analysis: Analysis) -> dict[str, TestResult]:
    model = analysis.model
    tests = {
        "overdispersion": _overdispersion(analysis),
        "deviance": attempt(partial(_deviance, analysis)),
        "hosmer_lemeshow": attempt(partial(hosmer_lemeshow, analysis, 10)),
    }
    for groups in (5, 20):
        other = attempt(partial(hosmer_lemeshow, analysis, groups))
        tests[f"hosmer_lemeshow_groups.{groups}"] = other.with_(decided_by="hosmer_lemeshow")
    tests |= {
        "actual_vs_expected": attempt(
            partial(judged, analysis.comparisons, model, "the model fits")
        ),
        "interactions": attempt(partial(interaction_test, analysis.screened, model)),
        "holdout": attempt(partial(_holdout, analysis)),
    }
    if isinstance(held := analysis.held_out, HeldOut) and held.unseen:
        reason = f"The fit to the earlier periods has not seen {text.listing(held.unseen, 5)}."
        tests["unseen_levels"] = verdict(False, reason)
    if analysis.assumed:
        tests["assumption"] = attempt(
            partial(judged, analysis.assumed, model, "the company's table expects")
        )
    if competing := analysis.competing:
        corrected = bool(analysis.experience.settings.census)
        tests["competing_risks"] = TestResult(
            statistic=0 if corrected else abs(competing.bias),
            statistic_style="percent:1",
            reason="Beside the other exits the probability is "
            f"{text.percent(competing.crude, 3)}, and "
            f"without them {text.percent(competing.net, 3)}. The fit is the "
            f"{'second' if corrected else 'first'}.",
        )
    return tests


def _overdispersion(analysis: Analysis) -> TestResult:
    model, test = analysis.model, analysis.model.overdispersion
    if test.statistic is None:
        return test
    size = float(np.sqrt(max(test.statistic - 1, 0) * test.degrees / model.variances.sum()))
    return test.with_(
        reason=f"The counts vary {text.number(test.statistic)} times as much as binomial ones.",
        effect=Effect(
            description=f"The odds of a pattern are typically {text.percent(size, 0)} away from "
            "the fit. "
            f"Intervals are widened {text.number(np.sqrt(test.statistic))} times, and the tests "
            "adjusted.",
            relative=size,
        ),
    )


def _deviance(analysis: Analysis) -> TestResult:
    experience, model = analysis.experience, analysis.model
    parameters = float(model.fit.effective_df.sum())
    test = deviance_test(
        experience.events, experience.exposure, model.fit.fitted, parameters, model.significance
    )
    return test.with_(
        reason=f"A good fit has a deviance near its {text.fixed(test.degrees)} degrees of freedom.",
        decided_by=None if model.overdispersion.statistic is None else "overdispersion",
    )


def hosmer_lemeshow(analysis: Analysis, groups: int) -> TestResult:
    found = analysis.calibration(groups)
    size = float(np.abs(found.events - found.expected).sum() / found.expected.sum())
    effect = Effect(
        description=f"Group by group, {text.percent(size, 1)} of the events are misplaced.",
        relative=size,
    )
    return adjusted(found.tested(analysis.model.significance), analysis.model).with_(effect=effect)


def _holdout(analysis: Analysis) -> TestResult:
    held = analysis.held_out
    if isinstance(held, FitError):
        raise NotApplicable(str(held))
    return judged(held.comparisons, analysis.model, f"the periods before {held.period} forecast")
