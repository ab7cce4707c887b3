"""Published figures and closed forms, against what this installation computes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from validator.base.files import shipped
from validator.base.record import Number, Record, leaves
from validator.base.results import Results
from validator.pipeline.flow import run
from validator.study.schema import Study


class Reference(Record):
    source: str
    figure: str
    expected: float
    tolerance: float
    found: Number

    @property
    def agrees(self) -> bool:
        return self.found is not None and abs(self.found - self.expected) <= self.tolerance


def _run(**keys: Any) -> Results:
    return run(Study(undertaking="Reference", valuation_date="2025-12-31", **keys), jobs=1)


def _model(source: Any, **model: Any) -> dict[str, Any]:
    return (
        _run(data={"t": {"source": source}}, models={"m": {"data": "t", **model}})
        .models["m"]
        .figures
    )


def _compared(
    source: str, figures: dict[str, Any], expected: dict[str, tuple[str, float, float]]
) -> Iterator[Reference]:
    flat = dict(leaves(figures))
    for label, (path, value, tolerance) in expected.items():
        yield Reference(
            source=source, figure=label, expected=value, tolerance=tolerance, found=flat.get(path)
        )


def references() -> list[Reference]:
    """A tolerance is half a unit of the source's last digit, unless its inputs are rounded too."""
    return [*_serbia(), *_helvetia(), *_toy_company(), *_closed_forms()]


def _serbia() -> Iterator[Reference]:
    data = shipped("fixtures", "example", "data", "serbia_lapse.csv")
    return _compared(
        "Pavlović (2021)",
        _model(data, kind="lapse_regression", period="year", response="lapse_rate"),
        {
            "Coefficient of GDP growth": ("coefficients.gdp_growth", 0.44828, 5e-6),
            "Coefficient of the reference rate": ("coefficients.reference_rate", 0.47182, 5e-6),
            "AIC": ("aic", -50.013, 5e-4),
            "Forecast": ("forecast", 0.1375434, 5e-8),
            "Upper limit of the mean": ("mean_interval.upper", 0.1849368, 5e-8),
        },
    )


def _helvetia() -> Iterator[Reference]:
    volumes = {"guaranteed": 2191399, "discretionary": 59512, "unit_linked": 1464598}
    capital = {
        **{"market": 107306, "default": 3699, "life": 86468, "operational": 11723},
        **{"lac_technical_provisions": 27924, "lac_deferred_taxes": 2599},
        "own_funds": {"tier1": 291692, "tier2": 73388, "tier3": 1001},
        "mcr": volumes | {"capital_at_risk": 6743780, "absolute_floor": 3700},
    }
    return _compared(
        "Helvetia Vita's solvency report for 2025, in EUR thousands",
        _run(capital=capital).parts["capital"].figures,
        {
            "Basic SCR": ("bscr", 154928, 2),
            "SCR": ("scr", 136129, 2),
            "MCR": ("mcr", 61258, 2),
            "Eligible own funds": ("eligible_for_scr", 359756, 2),
        },
    )


def _toy_company() -> Iterator[Reference]:
    capital = {"bscr": 7.5, "lac_technical_provisions": 5.25, "own_funds": {"tier1": 5}}
    scenario = {"exposure_factor": 0.9, "scr_after": 2.73}
    orsa = _run(capital=capital, orsa={"scenarios": {"s": scenario}}).orsa
    return _compared(
        "Borel-Mathurin, Loisel and Segers (2017)",
        orsa.scenarios["s"].figures if orsa else {},
        {"Loss absorption after the shock": ("lac_after", 4.02, 5e-3)},
    )


def _closed_forms() -> Iterator[Reference]:
    cells = pd.DataFrame({"group": ["a", "b"], "event": [100, 200], "exposure": [1000, 1000]})
    policy = pd.DataFrame(
        [{"age": 40, "duration": 0, "term": 1, "premium": 90, "sum_insured": 10_200}]
    )
    basis = {"product": "term", "mortality": 0.01, "lapse": 0.1, "curve": 0.02}
    claims = pd.DataFrame({"amount": [math.exp(rank / 100) for rank in range(200)]})
    tail = {"k": 49, "splice_at": "none", "bootstrap": 0}
    figures = {
        "odds": _model(cells, kind="policy_lapse", factors="group"),
        "life": _model(policy, kind="life_projection", **basis),
        "tail": _model(claims, kind="large_claims", **tail),
        "ranks": _model(pd.DataFrame({"loss": range(1, 1001)}), kind="model_output", risks="loss"),
    }
    return _compared(
        "Closed forms",
        figures,
        {
            "Odds ratio of 20% against 10%": ("odds.odds_ratios.group.b.estimate", 2.25, 1e-6),
            "Best estimate of a year's term cover": ("life.best_estimate", 10, 1e-9),
            "Hill estimate of evenly spaced logarithms": ("tail.hill", 0.25, 1e-9),
            "SCR of the losses 1 to 1,000": ("ranks.scr", 494.5, 1e-9),
        },
    )
