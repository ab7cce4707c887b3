"""Fit, test and describe a large-claims model."""

from __future__ import annotations

from typing import Any

from validator.base import text
from validator.base.exhibits import Headline
from validator.base.record import nested
from validator.models.kind import Assessment, Context
from validator.models.large_claims.analysis import ESTIMATORS, Analysis
from validator.models.large_claims.chapter import chapter, summary
from validator.models.large_claims.charts import charts
from validator.models.large_claims.fits import Fit, annual_capital
from validator.models.large_claims.settings import LargeClaims
from validator.models.large_claims.tables import tables
from validator.models.large_claims.tail_tests import TailTests
from validator.stats.hill import TailIndex
from validator.stats.turnbull import Turnbull


def assess(settings: LargeClaims, context: Context) -> Assessment:
    analysis, currency = Analysis.of(settings, context), context.currency
    shown = tables(analysis, currency)
    drawn = charts(analysis, shown["paths"], currency)
    what = "Annual loss, gross" if settings.frequency else "Value at risk of a claim"
    headline = Headline(
        label=f"{what}, {text.level(settings.confidence)}, {currency}",
        value=analysis.measures[analysis.capital_measure],
        style="money",
    )
    return Assessment(
        figures=_figures(analysis),
        tests=TailTests(analysis, context.significance).run(),
        summary=summary(analysis, currency),
        chapter=chapter(analysis, shown, drawn, currency),
        headlines=[headline],
        tables=shown,
        charts=drawn,
    )


def _figures(analysis: Analysis) -> dict[str, Any]:
    claims, fit = analysis.claims, analysis.fit
    estimates = {name: analysis.estimate(name) for name in ESTIMATORS}
    turnbull = analysis.nonparametric[claims.bounds]
    figures = {
        "claims": len(claims.amounts),
        "open_claims": claims.open.sum(),
        "k": analysis.k,
        "bounds": claims.bounds,
        "tail_from": fit.severity.threshold,
        **{
            name: found.estimate if isinstance(found, TailIndex) else None
            for name, found in estimates.items()
        },
        **nested(analysis.measures),
        "intervals": nested(
            {
                (*path, end): limit
                for path, limits in analysis.intervals.items()
                for end, limit in zip(("lower", "upper"), limits, strict=True)
            }
        ),
        "turnbull_survival": turnbull.survival(fit.severity.threshold)
        if isinstance(turnbull, Turnbull)
        else None,
        "tail_index_by_bounds": {
            name: f.index.estimate for name, f in analysis.fits.items() if isinstance(f, Fit)
        },
        "conditional_hill": {f"{at:g}": index for at, index in analysis.conditional.items()},
        "endpoints": {str(endpoint.year): endpoint.factor for endpoint in claims.endpoints},
        "ultimate_total": fit.severity.expected_between(claims.amounts, claims.upper).sum(),
        **nested(annual_capital(fit.severity, analysis.settings, analysis.measures)),
        "record": analysis.record
        | ({"after": nested(after)} if (after := analysis.after_record) else {}),
    }
    if splice := fit.splice:
        names = (
            "splice_at",
            "weight",
            "tail_index",
            "shapes",
            "mixture",
            "scale",
            "log_likelihood",
            "bic",
        )
        figures["splice"] = {name: getattr(splice, name) for name in names}
    return figures
