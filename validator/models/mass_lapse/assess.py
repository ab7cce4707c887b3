"""Calibrate, test and describe a mass-lapse shock."""

from __future__ import annotations

from typing import Any

from validator.base import text
from validator.base.exhibits import Headline
from validator.models.kind import Assessment, Context
from validator.models.mass_lapse.analysis import Analysis
from validator.models.mass_lapse.backtest import backtests
from validator.models.mass_lapse.chapter import chapter, summary
from validator.models.mass_lapse.charts import charts
from validator.models.mass_lapse.fit_tests import FitTests
from validator.models.mass_lapse.panel import Panel
from validator.models.mass_lapse.settings import MassLapse
from validator.models.mass_lapse.shock_tests import shock_tests
from validator.models.mass_lapse.tables import coefficients, tables


def assess(settings: MassLapse, context: Context) -> Assessment:
    analysis = Analysis.of(Panel.of(context.tables[settings.data], settings), context)
    headline = Headline(
        label=f"Mass lapse rate, {text.return_period(settings.confidence)}",
        value=analysis.model.shock,
        style="percent:2",
        benchmark=analysis.standard_formula,
        benchmark_label="standard formula",
    )
    return Assessment(
        figures=_figures(analysis),
        tests=FitTests(analysis, context).run()
        | backtests(analysis, context)
        | shock_tests(analysis),
        summary=summary(analysis),
        chapter=chapter(analysis),
        headlines=[headline],
        tables=tables(analysis),
        charts=charts(analysis),
    )


def _figures(analysis: Analysis) -> dict[str, Any]:
    fit, chosen, panel = analysis.fit, analysis.scan.chosen, analysis.panel
    beyond = analysis.survival(analysis.standard_formula)
    estimates = coefficients(analysis)
    profile = {
        name: panel.shown(name, value[0]) if name in panel.covariates.levels else value[0]
        for name, value in analysis.profile.row.values.items()
    }
    return {
        "observations": len(panel.rates),
        "entities": len(panel.entity_names),
        "periods_per_year": panel.per_year,
        "threshold": chosen.threshold,
        "threshold_quantile": chosen.level,
        "exceedances": chosen.exceedances,
        "terms": {name: [*map(str, design.terms)] for name, design in fit.designs.items()},
        "coefficients": {p: {t: v for q, t, v, _ in estimates if q == p} for p in fit.designs},
        "standard_errors": {p: {t: e for q, t, _, e in estimates if q == p} for p in fit.designs},
        "frequency_log_likelihood": fit.frequency.log_likelihood,
        "severity_log_likelihood": fit.severity.log_likelihood,
        "profile": profile,
        **analysis.at_profile,
        **{
            f"{name}_interval": {"lower": low, "upper": high}
            for name, (low, high) in analysis.intervals.items()
        },
        "classic_shock": analysis.classic and analysis.classic.shock,
        "standard_formula_level": None if beyond is None else 1 - beyond,
        "probability_above_one": analysis.survival(1.0),
        "failed_refits": analysis.refits and analysis.refits.failed,
    }
