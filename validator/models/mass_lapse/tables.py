"""The tables of a mass-lapse model."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from validator.base import text
from validator.base.exhibits import Table, columns, from_columns
from validator.models.mass_lapse.analysis import Analysis

RATE = "percent:2"


def tables(analysis: Analysis) -> dict[str, Table]:
    found = {"profile": _profile(analysis), "thresholds": _thresholds(analysis)}
    if analysis.scan.chosen.steps:
        found["selection"] = _selection(analysis)
    return found | {"coefficients": _coefficients(analysis), "quantiles": _quantiles(analysis)}


def coefficients(analysis: Analysis) -> list[tuple[str, str, float, float]]:
    """Parameter, term, estimate and standard error, in the covariates' own units."""
    fit, rows = analysis.fit, []
    places = fit.split(np.arange(len(fit.coefficients), dtype=float))
    for (parameter, design), place in zip(fit.designs.items(), places, strict=True):
        own, natural = place.astype(int), design.to_natural
        errors = np.sqrt(np.diag(natural @ fit.covariance[np.ix_(own, own)] @ natural.T))
        found = zip(design.names, natural @ fit.coefficients[own], errors, strict=True)
        rows += [(parameter, name, float(value), float(error)) for name, value, error in found]
    return rows


def _profile(analysis: Analysis) -> Table:
    labels = {
        "shock": (f"{text.return_period(analysis.model.confidence)} lapse rate (the shock)", RATE),
        "exceedance_probability": ("Chance of exceeding the threshold, ρ", RATE),
        "shape": ("Shape, ξ", "fixed:3"),
        "scale": ("Scale, β", RATE),
    }
    classic = analysis.classic and analysis.measures(analysis.classic.tail())
    return Table(
        title="The tail at the profile",
        columns=columns(
            "Quantity", *((name, "row") for name in ("Estimate", "Lower", "Upper", "Classic"))
        ),
        rows=[
            [
                label,
                analysis.at_profile[name],
                *analysis.intervals.get(name, (None, None)),
                classic and classic[name][0],
            ]
            for name, (label, _) in labels.items()
        ],
        row_styles=[style for _, style in labels.values()],
        emphasis=[0],
        note="The limits are those of the 95% bootstrap interval. The classic method has constant "
        "parameters over the same threshold.",
    )


def _thresholds(analysis: Analysis) -> Table:
    scan, rows = analysis.scan, []
    for candidate in scan.candidates:
        row: list[Any] = [candidate.level, candidate.threshold, candidate.exceedances]
        if model := candidate.model:
            severity = model.fit.severity
            row += [str(severity.shape), str(severity.scale), candidate.p_value, model.shock]
        else:
            row += [str(candidate.error), "", None, None]
        rows.append(row)
    return Table(
        title="The model and the shock at each threshold",
        columns=columns(
            *(("Quantile", "percent:0"), ("Threshold", RATE), ("Above", "integer")),
            *("Shape", "Scale", ("Fit, p", "p"), ("Shock", RATE)),
        ),
        rows=rows,
        emphasis=[i for i, candidate in enumerate(scan.candidates) if candidate is scan.chosen],
        note="The row in bold is used. Fit is the Anderson-Darling test of the residuals.",
    )


def _selection(analysis: Analysis) -> Table:
    steps = analysis.scan.chosen.steps
    return Table(
        title="Selection of the terms",
        columns=columns(
            *("Parameter", "Candidate", ("LRT", "fixed:1"), ("df", "integer")),
            *(("p-value", "p"), ("AIC", "fixed:1"), "Taken"),
        ),
        rows=[
            [
                step.parameter.capitalize() if step.df is None and step.taken else "",
                *(step.change, step.statistic, step.df, step.p_value, step.aic),
                step.taken if step.aic is not None else "not estimable",
            ]
            for step in steps
        ],
        emphasis=[i for i, step in enumerate(steps) if step.taken and step.df],
        note="Each candidate is tested against the last model taken. A spline is listed only "
        "where AIC prefers it; its second argument is its degrees of freedom.",
    )


def _coefficients(analysis: Analysis) -> Table:
    labels = {"frequency": "Frequency, logit ρ", "shape": "Shape, ξ", "scale": "Scale, ν"}
    curved = any(design.splines for design in analysis.fit.designs.values())
    return Table(
        title="Coefficients",
        columns=columns(
            "Parameter",
            "Term",
            ("Estimate", "number:4"),
            ("Standard error", "number:3"),
            ("p-value", "p"),
        ),
        rows=[
            [
                labels[parameter] if term == "intercept" else "",
                term,
                value,
                error,
                2 * special.ndtr(-abs(value) / error) if error else None,
            ]
            for parameter, term, value, error in coefficients(analysis)
        ],
        note="A spline is given by its value at each knot, less that at the first."
        if curved
        else "",
    )


def _quantiles(analysis: Analysis) -> Table:
    panel, tail = analysis.panel, analysis.fit.fitted
    cells: dict[str | tuple[str, str], Any] = {
        f"Company ({panel.settings.entity})": [panel.entity_names[code] for code in panel.entities],
        "Period": [*map(panel.period_label, panel.time)],
        ("Lapse rate", RATE): panel.rates,
        ("Threshold", RATE): tail.threshold,
        ("Chance of exceeding it", RATE): tail.probability,
    }
    measures, intervals = analysis.measures(tail), analysis.row_intervals()
    for name, label, style in (
        ("shape", "Shape", "fixed:3"),
        ("scale", "Scale", RATE),
        ("shock", "Quantile", RATE),
    ):
        cells[label, style] = measures[name]
        if intervals:
            cells[f"{label}, lower", style], cells[f"{label}, upper", style] = intervals[name]
    cells["Chance of a rate above 100%", "number:2"] = tail.survival(1.0)
    return from_columns(
        f"The {text.level(analysis.model.confidence)} quantile of every row",
        cells,
        note="A quantile below its threshold is an extrapolation.",
    )
