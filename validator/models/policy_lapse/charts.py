"""The charts of a policy-level model."""

from __future__ import annotations

import numpy as np

from validator.base.exhibits import Axis, Chart, Panel, Series
from validator.models.policy_lapse.analysis import Analysis
from validator.models.policy_lapse.comparisons import HeldOut
from validator.models.policy_lapse.model import Z
from validator.models.policy_lapse.tables import rates, ratios
from validator.stats.arrays import thinned
from validator.stats.terms import Covariates

_MOST_RATIOS = 30
_MOST_PANELS = 9


def charts(analysis: Analysis) -> dict[str, Chart]:
    found = {
        "by_year": _by_year(analysis),
        "smooths": _smooths(analysis),
        "odds_ratios": _forest(analysis),
        "calibration": Chart(
            title="Calibration, and the ROC curve", panels=[_calibration(analysis), _roc(analysis)]
        ),
        "actual_vs_expected": _actual_vs_expected(analysis),
    }
    return {name: chart for name, chart in found.items() if chart and chart.panels}


def _by_year(analysis: Analysis) -> Chart | None:
    experience, year = analysis.experience, analysis.experience.policy_year
    if year is None or analysis.by_year is None:
        return None
    totals, annual = analysis.comparisons[year], experience.annual
    at, x = np.arange(len(totals.labels)), Axis(label=year, categories=totals.labels)
    y = Axis(label="Annual probability", style="percent")
    whole = [
        Series(mark="points", label="Observed", x=at, y=annual(rates(totals, "actual"))),
        Series(mark="line", label="Fitted", x=at, y=annual(rates(totals)), tone="secondary"),
    ]
    if analysis.assumed:
        whole.append(
            Series(
                mark="line",
                label="Company's table",
                x=at,
                y=annual(rates(analysis.assumed[year])),
                tone="accent",
            )
        )
    value, low, high = annual(analysis.by_year)
    own = [
        Series(mark="band", label="95% band", x=at, low=low, high=high, tone="secondary"),
        Series(mark="line", label="Fitted", x=at, y=value, tone="secondary"),
    ]
    if analysis.straight_by_year is not None:
        own.append(
            Series(
                mark="line", label="GLM", x=at, y=annual(analysis.straight_by_year), tone="muted"
            )
        )
    panels = [
        Panel(title="The portfolio", x=x, y=y, series=whole),
        Panel(title="The profile", x=x, y=y, series=own),
    ]
    return Chart(title="Observed and fitted probability by policy year", panels=panels)


def _smooths(analysis: Analysis) -> Chart:
    """Each smooth that the chart by policy year does not show, at the profile."""
    experience, settings, panels = analysis.experience, analysis.experience.settings, []
    for block in analysis.model.formula.blocks:
        if block.kind == "smooth" and (block.level or block.term != experience.policy_year):
            values = experience.covariates.values[block.term]
            grid = np.linspace(values.min(), values.max(), 50)
            rows = {
                name: np.repeat(value, len(grid))
                for name, value in analysis.profile.row.values.items()
            }
            title = block.term
            if by := settings.spelt(settings.smooth[block.term].by or ""):
                rows[by] = np.full(
                    len(grid), float(experience.covariates.levels[by].index(block.level))
                )
                title = f"{by} = {block.level}"
            found = analysis.model.probabilities(
                Covariates(rows | {block.term: grid}, len(grid), experience.covariates.levels)
            )
            value, low, high = np.array([[e.value, *e.deciding] for e in found], dtype=float).T
            series = [
                Series(mark="band", x=grid, low=low, high=high, tone="secondary"),
                Series(mark="line", x=grid, y=value),
            ]
            panels.append(
                Panel(
                    title=title,
                    x=Axis(label=block.term),
                    y=Axis(label="Probability", style="percent"),
                    series=series,
                )
            )
    return Chart(
        title="The smooth terms at the profile, with 95% bands",
        panels=panels[:_MOST_PANELS],
        panels_per_row=3 if len(panels) > 2 else 2,
    )


def _forest(analysis: Analysis) -> Chart | None:
    found = {
        f"{term}: {level or 'per unit'}": [estimate.value, *estimate.deciding]
        for term, levels in analysis.model.odds_ratios.items()
        for level, estimate in levels.items()
        if estimate.value and 1e-4 < estimate.value < 1e4
    }
    if not found:
        return None
    value, low, high = np.array(list(found.values())[:_MOST_RATIOS], dtype=float).clip(1e-6, 1e6).T
    series = [
        Series(mark="spans", x=value, y=np.arange(len(value)), low=low, high=high),
        Series(mark="marks", x=[1], tone="muted"),
    ]
    return Chart(
        title="Odds ratios with their 95% limits",
        panels=[
            Panel(
                x=Axis(label="Odds ratio (logarithmic)", log=True),
                y=Axis(categories=list(found)[:_MOST_RATIOS]),
                series=series,
            )
        ],
        note=f"The first {_MOST_RATIOS} of {len(found)}." if len(found) > _MOST_RATIOS else "",
    )


def _calibration(analysis: Analysis) -> Panel:
    groups = analysis.calibration()
    fitted, observed = groups.expected / groups.trials, groups.events / groups.trials
    reach = Z * np.sqrt(analysis.model.dispersion * groups.variance) / groups.trials
    return Panel(
        title="Calibration, in ten groups",
        x=Axis(label="Fitted probability", style="percent"),
        y=Axis(label="Observed", style="percent"),
        series=[
            Series(mark="line", x=fitted, y=fitted, tone="muted"),
            Series(
                mark="intervals", x=fitted, y=observed, low=observed - reach, high=observed + reach
            ),
        ],
    )


def _roc(analysis: Analysis) -> Panel:
    roc = analysis.roc
    shown = thinned(roc.false_positives + roc.true_positives)
    return Panel(
        title=f"ROC curve, area {roc.area:.2f}",
        x=Axis(label="False positives", style="percent"),
        y=Axis(label="True positives", style="percent"),
        series=[
            Series(mark="line", x=[0, 1], y=[0, 1], tone="muted"),
            Series(mark="line", x=roc.false_positives[shown], y=roc.true_positives[shown]),
        ],
    )


def _actual_vs_expected(analysis: Analysis) -> Chart:
    held, panels = analysis.held_out, []
    for name, totals in list(analysis.comparisons.items())[:_MOST_PANELS]:
        at = np.arange(len(totals.labels))
        series = [
            Series(mark="levels", y=[1], tone="muted"),
            Series(mark="points", label="In sample", x=at - 0.1, y=ratios(totals)),
        ]
        if isinstance(held, HeldOut) and name in held.comparisons:
            later = held.comparisons[name]
            reach = (
                Z
                * np.sqrt(analysis.model.dispersion * later.variance)
                / np.maximum(later.expected, 1e-6)
            )
            ratio = np.where(later.expected >= 1, ratios(later), np.nan)
            series.append(
                Series(
                    mark="intervals",
                    label=f"{held.period}, held out",
                    x=at + 0.1,
                    y=ratio,
                    low=np.maximum(ratio - reach, 0),
                    high=ratio + reach,
                    tone="accent",
                )
            )
        shown = np.array(
            [v for s in series[1:] for v in (*s.y, *s.low, *s.high) if v is not None] or [1.0]
        )
        span = min(0.9, shown.min() - 0.02), max(1.1, shown.max() + 0.02)
        x = Axis(label=name, categories=totals.labels, limits=(-0.6, len(at) - 0.4))
        panels.append(
            Panel(
                x=x, y=Axis(label="Actual / expected", style="percent", limits=span), series=series
            )
        )
    return Chart(
        title="Actual against expected",
        panels=panels,
        panels_per_row=2 if len(panels) in (2, 4) else 3,
    )
