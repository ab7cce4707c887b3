"""The tables of a policy-level model."""

from __future__ import annotations

from typing import Any

import numpy as np

from validator.base import text
from validator.base.exhibits import Table, columns, from_columns
from validator.models.policy_lapse.analysis import Analysis
from validator.models.policy_lapse.comparisons import Comparison, HeldOut
from validator.models.policy_lapse.term_tests import Sufficiency

RATE = "percent:2"


def tables(analysis: Analysis) -> dict[str, Table]:
    model = analysis.model
    found = {
        "odds_ratios": _odds_ratios(analysis),
        "assumption": _by_year(analysis),
        "glm_and_gam": _glm_and_gam(analysis) if model.straight else None,
        "interactions": _interactions(analysis),
        "actual_vs_expected": _actual_vs_expected(analysis),
        "sufficiency": _sufficiency(analysis),
        "classification": _classification(analysis),
    }
    return {name: table for name, table in found.items() if table and table.rows}


def adjustment(analysis: Analysis) -> str:
    model = analysis.model
    if model.clusters:
        return f"clustered by {analysis.experience.settings.cluster}"
    return "widened for overdispersion" if model.dispersion > 1 else "binomial"


def _odds_ratios(analysis: Analysis) -> Table:
    experience, rows = analysis.experience, []
    for term, levels in analysis.model.odds_ratios.items():
        reference = experience.references.get(term)
        against = (
            "" if reference is None else f" against {experience.covariates.levels[term][reference]}"
        )
        for position, (level, found) in enumerate(levels.items()):
            label = f"{level}{against}" if level else "per unit"
            rows.append(["" if position else term, label, found.value, *found.deciding])
    return Table(
        title="Odds ratios",
        columns=columns(
            "Term", "Level", *((name, "number:4") for name in ("Odds ratio", "Lower", "Upper"))
        ),
        rows=rows,
        note=f"The 95% limits are {adjustment(analysis)}. A dash marks a ratio that the data "
        "cannot estimate."
        if any(row[2] is None for row in rows)
        else f"The 95% limits are {adjustment(analysis)}.",
    )


def rates(comparison: Comparison, of: str = "expected") -> np.ndarray:
    return np.asarray(
        getattr(comparison, of) / np.where(comparison.exposure > 0, comparison.exposure, np.nan)
    )


def _by_year(analysis: Analysis) -> Table | None:
    experience, year = analysis.experience, analysis.experience.policy_year
    if year is None or analysis.by_year is None:
        return None
    totals = analysis.comparisons[year]
    annual = {"Observed": rates(totals, "actual"), "Fitted": rates(totals)}
    if analysis.assumed:
        annual["Company"] = rates(analysis.assumed[year])
    annual |= dict(zip(("Profile", "Lower", "Upper"), analysis.by_year, strict=True))
    cells: dict[Any, Any] = {"Policy year": totals.labels, ("Exposure", "integer"): totals.exposure}
    return from_columns(
        "Annual probability by policy year",
        cells | {(label, RATE): experience.annual(values) for label, values in annual.items()},
        note="The first rates are those of the whole portfolio; the last three are the "
        "profile's, with its 95% limits.",
    )


def _glm_and_gam(analysis: Analysis) -> Table | None:
    model = analysis.model
    if model.straight is None:
        return None
    fits = {"GAM: smooth curves": model.fit, "GLM: straight lines": model.straight[1]}
    return Table(
        title="Smooth against straight",
        columns=columns(
            "Model",
            *(
                (name, "fixed:1")
                for name in ("Parameters", "Log-likelihood", "AIC, against the GAM")
            ),
        ),
        rows=[
            [name, fit.effective_df.sum(), fit.log_likelihood, fit.aic - model.fit.aic]
            for name, fit in fits.items()
        ],
        emphasis=[0],
    )


def _interactions(analysis: Analysis) -> Table:
    return Table(
        title="Two-way interactions that the model lacks",
        columns=columns(
            "Pair",
            ("Score", "fixed:1"),
            ("df", "integer"),
            ("Corrected p", "p"),
            ("Move in the odds", "percent:1"),
        ),
        rows=[
            [" × ".join(s.pair), s.test.statistic, s.test.degrees, s.p_value, s.size]
            for s in analysis.screened
        ],
        emphasis=[
            i for i, s in enumerate(analysis.screened) if s.p_value <= analysis.model.significance
        ],
        note="Numbers enter in four bands. The p-values have Holm's correction.",
    )


def ratios(comparison: Comparison) -> np.ndarray:
    return np.asarray(
        comparison.actual / np.where(comparison.expected > 1e-6, comparison.expected, np.nan)
    )


def _actual_vs_expected(analysis: Analysis) -> Table:
    held = analysis.held_out.comparisons if isinstance(analysis.held_out, HeldOut) else {}
    rows = []
    for name, totals in analysis.comparisons.items():
        others = [
            ratios(c[name]) if name in c else [None] * len(totals.labels)
            for c in (held, analysis.assumed)
        ]
        cells = zip(
            totals.labels,
            totals.exposure,
            totals.actual,
            totals.expected,
            ratios(totals),
            *others,
            strict=True,
        )
        rows += [[name, *row] for row in cells]
    counts = ((name, "integer") for name in ("Exposure", "Actual", "Fitted"))
    shares = (
        (name, "percent:1") for name in ("A/E, in sample", "A/E, held out", "A/E, company's table")
    )
    return Table(
        title="Actual against expected",
        columns=columns("Column", "Level", *counts, *shares),
        rows=rows,
    )


def _sufficiency(analysis: Analysis) -> Table:
    needs = {"Two halves of the portfolio": Sufficiency.of(analysis.model)} | Sufficiency.by_term(
        analysis.model
    )
    return Table(
        title="Power to detect an odds ratio of "
        f"{analysis.experience.settings.detect_odds_ratio:g}",
        columns=columns("Comparison", ("Power", "chance"), ("Exposure needed for 80%", "integer")),
        rows=[[name, found.power, found.exposure_needed] for name, found in needs.items()],
        note="For a factor, its typical level against the reference; for a number, one standard "
        f"deviation. The exposure is {text.fixed(analysis.experience.exposure.sum())}.",
    )


def _classification(analysis: Analysis) -> Table:
    events, exposure = analysis.experience.events, analysis.experience.exposure
    cut = float(events.sum() / exposure.sum())
    high = analysis.model.fit.fitted > cut * (1 + 1e-9)
    return Table(
        title=f"Classification at a probability of {text.percent(cut)}, the mean",
        columns=columns("Classed as", ("With the event", "integer"), ("Without", "integer")),
        rows=[
            [name, events[rows].sum(), (exposure - events)[rows].sum()]
            for name, rows in (("Event", high), ("No event", ~high))
        ],
    )
