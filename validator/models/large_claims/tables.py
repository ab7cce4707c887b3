"""The tables of a large-claims model."""

from __future__ import annotations

from typing import Any

import numpy as np

from validator.base import text
from validator.base.exhibits import Table, columns, from_columns
from validator.models.large_claims.analysis import ESTIMATORS, Analysis
from validator.models.large_claims.claims import BOUND_NAMES
from validator.models.large_claims.fits import Fit
from validator.stats.hill import TailIndex

INDEX = "fixed:3"
_POINTS_ON_A_PATH = 300


def tables(analysis: Analysis, currency: str) -> dict[str, Table]:
    found = {
        "estimators": _estimators(analysis),
        "measures": _measures(analysis, currency),
        "bounds": _bounds(analysis, currency),
        "endpoints": _endpoints(analysis),
        "record": _record(analysis),
        "paths": paths(analysis),
    }
    return {name: table for name, table in found.items() if table.rows}


def _with_limits(found: object) -> list[float | None]:
    return [found.estimate, *found.interval] if isinstance(found, TailIndex) else [None] * 3


def _estimators(analysis: Analysis) -> Table:
    rows: list[list[Any]] = [
        [label, *_with_limits(analysis.estimate(name))] for name, label in ESTIMATORS.items()
    ]
    rows += [
        [f"Closed after about {at:g} years", index, None, None]
        for at, index in analysis.conditional.items()
    ]
    rows.append(["The model in use", *_with_limits(analysis.fit.index)])
    return Table(
        title=f"The tail index, from the largest {analysis.k} claims",
        columns=columns("Estimator", *((name, INDEX) for name in ("Estimate", "Lower", "Upper"))),
        rows=rows,
        emphasis=[len(rows) - 1],
        note="The limits are asymptotic, at 95%. All rows but the last use the amounts paid, "
        "without upper bounds.",
    )


def paths(analysis: Analysis) -> Table:
    """At every k, or at 300 of them where there are more."""
    ranked = analysis.claims.ranked
    ks = np.unique(
        np.linspace(
            2,
            ranked.largest_k,
            min(
                ranked.largest_k,
                10 * _POINTS_ON_A_PATH if ranked.largest_k < 3000 else _POINTS_ON_A_PATH,
            ),
        )
        .round()
        .astype(int)
    )
    cells: dict[Any, Any] = {
        ("k", "integer"): ks,
        ("Threshold", "integer"): [*map(ranked.threshold, ks)],
    }
    for name, label in ESTIMATORS.items():
        found = np.array([_with_limits(analysis.estimate(name, k)) for k in ks], dtype=float).T
        cells |= {
            (label + end, INDEX): values
            for end, values in zip(("", ", lower", ", upper"), found, strict=True)
        }
    return from_columns("The tail index at each k", cells)


def _measures(analysis: Analysis, currency: str) -> Table:
    settings, rows = analysis.settings, []
    level = text.level(settings.confidence)
    labels = {
        "tail_index": "Tail index",
        "mean": "Mean claim",
        "value_at_risk": f"Value at risk of a claim, {level}",
        "tail_value_at_risk": f"Tail value at risk of a claim, {level}",
        "return_levels": f"Claim exceeded once in {{}} "
        f"{'years' if settings.frequency else 'claims'}",
        "layers": "Layer {}, expected cost per claim",
        "annual_loss": f"Annual loss, {level}, {{}}",
    }
    for path, value in analysis.measures.items():
        shown = [value, *analysis.intervals.get(path, [None, None])]
        rows.append(
            [labels[path[0]].format(*path[1:]), *("infinite" if v == np.inf else v for v in shown)]
        )
    return Table(
        title=f"Risk measures, in {currency}",
        columns=columns("Measure", *((name, "row") for name in ("Estimate", "Lower", "Upper"))),
        rows=rows,
        row_styles=[INDEX] + ["money"] * (len(rows) - 1),
        emphasis=[list(analysis.measures).index(analysis.capital_measure)],
        note="The limits are those of the 95% bootstrap interval." if analysis.intervals else "",
    )


def _bounds(analysis: Analysis, currency: str) -> Table:
    rows: list[list[Any]] = []
    for name, fit in analysis.fits.items() if len(analysis.fits) > 1 else ():
        cells: list[Any] = ["not fitted", *[None] * 4]
        if isinstance(fit, Fit):
            cells = [
                *_with_limits(fit.index),
                fit.severity.probability,
                fit.severity.exceeded_with(1 - analysis.settings.confidence),
            ]
        rows.append([BOUND_NAMES[name], *cells])
    return Table(
        title="The fit under each kind of upper bound",
        columns=columns(
            "Bound",
            *((n, INDEX) for n in ("Tail index", "Lower", "Upper")),
            ("In the tail", "percent:1"),
            (f"Value at risk, {currency}", "money"),
        ),
        rows=rows,
        emphasis=[list(analysis.fits).index(analysis.claims.bounds)],
    )


def _endpoints(analysis: Analysis) -> Table:
    return Table(
        title="The endpoint M of final cost over incurred, and its back-test",
        columns=columns(
            *(
                ("Year", "integer"),
                ("Open then", "integer"),
                ("Largest ratio", "fixed:2"),
                ("M", "fixed:2"),
                "Source of M",
            ),
            *(
                (name, "integer")
                for name in ("Closed since", "Above incurred", "Above incurred × M")
            ),
        ),
        rows=[
            [
                e.year,
                e.ratios,
                e.largest,
                e.factor,
                e.source,
                e.closed,
                e.above_incurred,
                e.above_adjusted,
            ]
            for e in analysis.claims.endpoints
        ],
        note="In the last column each claim is tested against the M of the other half of the "
        "claims.",
    )


def _record(analysis: Analysis) -> Table:
    record, rows = analysis.record, []
    if "loss" in record:
        unit = "years" if analysis.settings.frequency else "claims"
        rows = [
            ["Tail index", analysis.fit.index.estimate, record["tail_index"]],
            [
                "Value at risk of a claim",
                analysis.measures["value_at_risk",],
                record["value_at_risk"],
            ],
            [
                f"Return period of that loss, in {unit}",
                record["return_period_before"],
                record["return_period"],
            ],
        ]
    return Table(
        title=f"The refit after a loss of {text.money(record.get('loss', 0))}",
        columns=columns("Quantity", ("Before", "row"), ("After", "row")),
        rows=rows,
        row_styles=[INDEX, "money", "number:3"],
    )
