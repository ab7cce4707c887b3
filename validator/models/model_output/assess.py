"""Validate a capital model from its simulated losses, past forecasts and attribution."""

from __future__ import annotations

from typing import Any

from validator.base.evidence import TestResult
from validator.base.exhibits import Chart, Exhibits, Headline, Table
from validator.models.kind import Assessment, Context
from validator.models.model_output import charts, tables
from validator.models.model_output.chapter import chapter, summary
from validator.models.model_output.history import Explained, History
from validator.models.model_output.scenario_tests import scenario_tests
from validator.models.model_output.scenarios import Scenarios
from validator.models.model_output.settings import ModelOutput


def assess(settings: ModelOutput, context: Context) -> Assessment:
    past, parts, currency = settings.backtest, settings.attribution, context.currency
    found = Scenarios.of(settings, context) if settings.data else None
    history = History.of(past, settings.confidence, context) if past else None
    explained = Explained.of(parts, context) if parts else None
    figures: dict[str, Any] = {}
    tests: dict[str, TestResult] = {}
    listed: dict[str, Table] = {}
    drawn: dict[str, Chart] = {}
    headlines = []
    if found:
        formula = settings.standard_formula
        figures |= _figures(found)
        tests |= scenario_tests(found, context)
        listed |= tables.scenario_tables(found, currency)
        drawn["distribution"] = charts.distribution(found, context.rng("convergence"), currency)
        headlines.append(
            Headline(
                label=f"Simulated SCR, {currency}",
                value=found.capital.scr,
                style="money",
                benchmark=formula.total if formula else None,
                benchmark_label="standard formula" * bool(formula),
            )
        )
    if history:
        figures |= {
            "exceptions": int(history.total.exceptions.sum()),
            "expected_exceptions": history.expected,
            "exceptions_by_risk": {r: int(t.exceptions.sum()) for r, t in history.risks.items()},
        }
        tests |= history.tests(context)
        listed["backtest"] = tables.backtest_table(history, currency)
        drawn["backtest"] = charts.backtest(history, currency)
        headlines.append(
            Headline(
                label="Losses above their forecast",
                value=figures["exceptions"],
                style="exact",
                benchmark=round(history.expected, 2),
                benchmark_label="expected",
                is_result=False,
            )
        )
    if explained:
        figures |= {
            "attribution": {risk: values.sum() for risk, values in explained.risks.items()},
            "unexplained": explained.unexplained.sum(),
            "unexplained_share": explained.unexplained_share,
        }
        tests["attribution"] = explained.test()
        listed["attribution"] = tables.attribution_summary(explained, currency)
        listed["attribution_by_period"] = tables.attribution_table(explained, currency)
    return Assessment(
        figures=figures,
        tests=tests,
        summary=summary(found, history, explained, currency),
        chapter=chapter(found, history, explained, Exhibits(listed, drawn), currency),
        headlines=headlines,
        tables=listed,
        charts=drawn,
    )


def _figures(found: Scenarios) -> dict[str, Any]:
    capital, formula = found.capital, found.settings.standard_formula
    return {
        "scenarios": capital.scenarios,
        "mean": capital.mean,
        "value_at_risk": capital.value_at_risk,
        "tail_value_at_risk": capital.tail_value_at_risk,
        "scr": capital.scr,
        "standard_error": capital.standard_error,
        "standalone": {risk: own.scr for risk, own in found.standalone.items()},
        "diversification": capital.scr - found.undiversified,
        "allocation": found.allocation,
        "ranking": found.ranking,
        "reruns": {name: run.scr for name, run in found.reruns.items()},
        "standard_formula": formula.total if formula else None,
    }
