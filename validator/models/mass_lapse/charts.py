"""The charts of a mass-lapse model."""

from __future__ import annotations

import numpy as np

from validator.base import text
from validator.base.exhibits import Axis, Chart, Panel, Series
from validator.models.mass_lapse.analysis import Analysis, limits
from validator.stats.arrays import Floats, Positions, thinned
from validator.stats.logistic import equal_groups

_RATE = Axis(label="Lapse rate", style="percent")
_MOST_COVARIATES = 5
# Medians of a group are bootstrapped on no more than this.
_ROWS, _DRAWS = 150, 200


def charts(analysis: Analysis) -> dict[str, Chart]:
    found = {
        "rates": Chart(
            title="The lapse rates and their mean excess",
            panels=[_histogram(analysis), _mean_excess(analysis)],
        ),
        "shock": _shock(analysis),
        "residuals": Chart(
            title="Fit of the tail, and stability across thresholds",
            panels=[_qq(analysis), _stability(analysis)],
        ),
    }
    if names := analysis.panel.varying[:_MOST_COVARIATES]:
        groups = [_by_group(analysis, name) for name in names]
        note = (
            "Lines are medians, bars the middle half of the rows, and bands 95% intervals of the "
            "median."
        )
        found["quantiles"] = Chart(
            title=f"The {text.level(analysis.model.confidence)} quantile across the panel",
            panels=[panels["shock"] for panels in groups],
            panels_per_row=3 if len(names) % 2 else 2,
            note=note,
        )
        found["parameters"] = Chart(
            title="The parameters across the panel",
            panels=[
                p[name] for p in groups for name in ("exceedance_probability", "shape", "scale")
            ],
            panels_per_row=3,
            note=note,
        )
    return found


def _threshold(analysis: Analysis) -> Series:
    return Series(mark="marks", label="Threshold", x=analysis.model.threshold, tone="accent")


def _histogram(analysis: Analysis) -> Panel:
    counts, edges = np.histogram(analysis.panel.rates, 50)
    bars = Series(mark="histogram", x=edges, y=counts, tone="secondary")
    return Panel(
        title="Histogram",
        x=_RATE,
        y=Axis(label="Rows", style="integer"),
        series=[bars, _threshold(analysis)],
    )


def _mean_excess(analysis: Analysis) -> Panel:
    rates = analysis.panel.rates
    levels = np.linspace(rates.min(), np.sort(rates)[-10], 60)[:-1]
    excesses = [rates[rates > level] - level for level in levels]
    means = np.array([e.mean() for e in excesses])
    reach = np.array([1.96 * e.std() / np.sqrt(len(e)) for e in excesses])
    series = [
        Series(
            mark="band",
            label="95% interval",
            x=levels,
            low=means - reach,
            high=means + reach,
            tone="secondary",
        ),
        Series(mark="line", x=levels, y=means),
        _threshold(analysis),
    ]
    return Panel(
        title="Mean excess", x=_RATE, y=Axis(label="Mean excess", style="percent"), series=series
    )


def _qq(analysis: Analysis) -> Panel:
    residuals = np.sort(analysis.fit.severity.fit.residuals)
    expected = -np.log1p(-np.arange(1, len(residuals) + 1) / (len(residuals) + 1))
    shown = thinned(expected)
    return Panel(
        title="Exponential Q-Q plot",
        x=Axis(label="Standard exponential quantile"),
        y=Axis(label="Residual"),
        series=[
            Series(mark="line", x=[0, expected[-1]], y=[0, expected[-1]], tone="muted"),
            Series(mark="points", x=expected[shown], y=residuals[shown]),
        ],
    )


def _stability(analysis: Analysis) -> Panel:
    models = {c.level: c.model for c in analysis.scan.candidates if c.model}
    shocks = np.array([model.shock for model in models.values()])
    reach = np.array([1.96 * model.standard_error() for model in models.values()])
    return Panel(
        title="The shock at each threshold",
        x=Axis(label="Threshold, as a quantile of the rates", style="percent"),
        y=Axis(label="Shock", style="percent"),
        series=[
            Series(
                mark="intervals",
                label="Shock ± 1.96 standard errors",
                x=[*models],
                y=shocks,
                low=shocks - reach,
                high=shocks + reach,
            ),
            Series(
                mark="marks", label="Threshold used", x=[analysis.scan.chosen.level], tone="accent"
            ),
        ],
    )


def _shock(analysis: Analysis) -> Chart:
    shock = analysis.model.shock
    rows = {"This model": (shock, *analysis.intervals.get("shock", (shock, shock)))}
    if analysis.classic and len(analysis.fit.coefficients) > 3:
        classic, reach = analysis.classic.shock, 1.96 * analysis.classic.standard_error()
        rows["Constant parameters"] = classic, classic - reach, classic + reach
    rows["All rates, empirical"] = (
        float(np.quantile(analysis.panel.rates, analysis.model.confidence)),
    ) * 3
    middle, low, high = np.array(list(rows.values())).T
    series = [
        Series(
            mark="spans",
            label="Estimate and 95% interval",
            x=middle,
            y=np.arange(len(rows)),
            low=low,
            high=high,
        ),
        Series(
            mark="marks", label="Standard formula", x=[analysis.standard_formula], tone="accent"
        ),
    ]
    reach = 1.08 * np.nanmax([analysis.standard_formula, *middle, *high])
    axis = Axis(
        label=f"{text.return_period(analysis.model.confidence)} lapse rate",
        style="percent",
        limits=(0, reach),
    )
    return Chart(
        title="The shock against the standard formula",
        panels=[Panel(x=axis, y=Axis(categories=list(rows)), series=series)],
    )


def _groups(analysis: Analysis, name: str) -> tuple[Positions, Axis]:
    panel = analysis.panel
    values = panel.covariates.values[name]
    distinct, codes = np.unique(values, return_inverse=True)
    if name == panel.settings.period or name in panel.covariates.levels or len(distinct) <= 10:
        return codes, Axis(label=name, categories=[panel.shown(name, value) for value in distinct])
    codes = equal_groups(values, np.ones(len(values)), 10)
    return codes, Axis(
        label=f"Decile of {name}", categories=[str(i + 1) for i in range(codes.max() + 1)]
    )


def _by_group(analysis: Analysis, name: str) -> dict[str, Panel]:
    codes, axis = _groups(analysis, name)
    fit, groups = analysis.fit, [np.flatnonzero(codes == i) for i in range(codes.max() + 1)]
    measures = analysis.measures(fit.fitted)
    bands: dict[str, list[Floats]] = {measure: [] for measure in measures}
    for rows in groups if analysis.draws is not None else ():
        some = rows[np.unique(np.linspace(0, len(rows) - 1, _ROWS).astype(int))]
        draws = np.vstack([fit.coefficients, analysis.draws[:_DRAWS]])  # type: ignore[index]
        drawn = analysis.measures(
            fit.at(fit.peaks.covariates.take(some), fit.peaks.thresholds[some], draws)
        )
        for measure, values in drawn.items():
            medians = np.median(values, axis=1)
            bands[measure].append(limits(medians[1:, None] - medians[0])[:, 0])
    axes = {
        "exceedance_probability": Axis(label="Frequency, ρ", style="percent"),
        "shape": Axis(label="Shape, ξ"),
        "scale": Axis(label="Scale, β", style="percent"),
        "shock": _RATE,
    }
    panels, at = {}, np.arange(len(groups))
    for measure, values in measures.items():
        low, middle, high = (
            np.array([np.quantile(values[rows], [0.25, 0.5, 0.75]) for rows in groups]).round(9).T
        )
        series = [
            Series(mark="intervals", x=at, low=low, high=high, tone="secondary"),
            Series(mark="line", x=at, y=middle),
        ]
        if bands[measure]:
            below, above = middle + np.array(bands[measure]).T
            series.insert(0, Series(mark="band", x=at, low=below, high=above, tone="muted"))
        panels[measure] = Panel(x=axis, y=axes[measure], series=series)
    return panels
