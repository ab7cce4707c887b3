"""Fit, test and describe a policy-level lapse model."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from validator.base.exhibits import Headline
from validator.models.kind import Assessment, Context
from validator.models.policy_lapse.analysis import Analysis
from validator.models.policy_lapse.chapter import chapter, summary
from validator.models.policy_lapse.charts import charts
from validator.models.policy_lapse.fit_tests import fit_tests
from validator.models.policy_lapse.model import Estimate
from validator.models.policy_lapse.settings import PolicyLapse
from validator.models.policy_lapse.tables import rates, tables
from validator.models.policy_lapse.term_tests import Sufficiency, term_tests


def assess(settings: PolicyLapse, context: Context) -> Assessment:
    analysis = Analysis.of(settings, context)
    experience, shown, drawn = analysis.experience, tables(analysis), charts(analysis)
    total = experience.exposure.sum()
    headline = Headline(
        label="Annual rate of the portfolio",
        value=experience.annual(experience.events.sum() / total),
        style="percent:2",
        benchmark=experience.annual(analysis.assumed[""].expected[0] / total)
        if analysis.assumed
        else None,
        benchmark_label="company's table" if analysis.assumed else "",
    )
    return Assessment(
        figures=_figures(analysis),
        tests=term_tests(analysis.model) | fit_tests(analysis),
        summary=summary(analysis),
        chapter=chapter(analysis, shown, drawn),
        headlines=[headline],
        tables=shown,
        charts=drawn,
    )


def _limits(found: Estimate) -> dict[str, float | None]:
    limits = dict(zip(("lower", "upper"), found.limits or (None, None), strict=True))
    return limits | dict(
        zip(("adjusted_lower", "adjusted_upper"), found.adjusted or (), strict=False)
    )


def _figures(analysis: Analysis) -> dict[str, Any]:
    model, experience = analysis.model, analysis.experience
    ratios: dict[str, Any] = {}
    for term, levels in model.odds_ratios.items():
        each = {
            level: {"estimate": found.value} | _limits(found) for level, found in levels.items()
        }
        ratios[term] = each.get("", each)
    figures = {
        "events": experience.events.sum(),
        "exposure": experience.exposure.sum(),
        "periods_per_year": experience.settings.per_year,
        "patterns": len(experience.events),
        "binned": experience.binned,
        "reference": {
            name: experience.covariates.levels[name][i] for name, i in experience.references.items()
        },
        "odds_ratios": ratios,
        "effective_df": {name: model.effective_df(name) for name in experience.settings.smooth},
        "profile": analysis.profile.described(),
        "probability": analysis.probability.value,
        "probability_interval": _limits(analysis.probability),
        "dispersion": model.overdispersion.statistic,
        "log_likelihood": model.fit.log_likelihood,
        "auc": analysis.roc.area,
        "sufficiency": asdict(Sufficiency.of(model)),
    }
    if experience.policy_year and analysis.by_year is not None:
        totals = analysis.comparisons[experience.policy_year]
        figures["annual_by_policy_year"] = {
            "profile": dict(
                zip(totals.labels, experience.annual(analysis.by_year[0]), strict=True)
            ),
            "portfolio": dict(zip(totals.labels, experience.annual(rates(totals)), strict=True)),
        }
    if found := analysis.competing:
        figures["competing_risks"] = asdict(found) | {"bias": found.bias}
    return figures
