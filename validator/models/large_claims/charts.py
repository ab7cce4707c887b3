"""The charts of a large-claims model."""

from __future__ import annotations

import numpy as np

from validator.base.errors import FitError
from validator.base.exhibits import Axis, Chart, Panel, Series, Table, Tone
from validator.models.large_claims.analysis import ESTIMATORS, Analysis
from validator.models.large_claims.claims import BOUND_NAMES
from validator.models.large_claims.development import History
from validator.stats import records
from validator.stats.arrays import Floats, thinned
from validator.stats.hill import RankedClaims
from validator.stats.turnbull import Turnbull

_TONES: tuple[Tone, ...] = ("primary", "accent", "secondary", "muted")
_K, _INDEX = Axis(label="Number of largest claims, k", style="integer"), "Tail index"


def charts(analysis: Analysis, paths: Table, currency: str) -> dict[str, Chart]:
    amount = Axis(label=f"Claim, {currency}")
    bounded = {
        name: found for name, found in analysis.nonparametric.items() if isinstance(found, Turnbull)
    }
    found = {
        "development": (
            "Development of four large claims",
            _development(analysis.claims.history, currency),
        ),
        "shape": (
            "The shape of the tail",
            [_pareto_qq(analysis), *_mean_excess(analysis, bounded, amount)],
        ),
        "hill": (
            "The tail index over k",
            [_hill(analysis, paths), *_bounded_hill(analysis, bounded)],
        ),
        "fit": (
            "The fitted distribution against Turnbull's",
            _fit(analysis, bounded.get(analysis.claims.bounds), amount),
        ),
        "conditional": ("The tail by years to settlement", _conditional(analysis)),
        "record": ("The bias of an estimate made just before a record", _record(analysis)),
    }
    return {
        name: Chart(title=title, panels=panels, panels_per_row=3 if len(panels) == 3 else 2)
        for name, (title, panels) in found.items()
        if panels
    }


def _development(history: History | None, currency: str) -> list[Panel]:
    if history is None:
        return []
    panels = []
    for claim in np.argsort(
        -history.paid[history.last] * (history.year[history.last] > 2), kind="stable"
    )[:4]:
        rows = history.claim == claim
        series = [
            Series(mark="line", label="Paid", x=history.year[rows], y=history.paid[rows]),
            Series(
                mark="line",
                label="Incurred",
                x=history.year[rows],
                y=history.incurred[rows],
                tone="accent",
            ),
        ]
        title = (
            f"Claim {history.names[claim]}, "
            f"{'closed' if history.closed[history.last[claim]] else 'open'}"
        )
        panels.append(
            Panel(
                title=title,
                x=Axis(label="Development year", style="integer"),
                y=Axis(label=currency),
                series=series,
            )
        )
    return panels


def _qq(ranked: RankedClaims, survival: Floats, label: str = "", tone: Tone = "primary") -> Series:
    used = ranked.closed & (survival > 1e-12) & (survival < 0.7)
    x, y = -np.log(survival[used]), np.log(ranked.amounts[used])
    shown = thinned(x) if len(x) else np.empty(0, int)
    return Series(
        mark="line" if label else "points", label=label, x=x[shown], y=y[shown], tone=tone
    )


def _pareto_qq(analysis: Analysis) -> Panel:
    ranked = analysis.claims.ranked
    return Panel(
        title="Pareto Q-Q plot (Kaplan-Meier)",
        x=Axis(label="−log survival"),
        y=Axis(label="log amount"),
        series=[_qq(ranked, ranked.survival)],
    )


def _ks(analysis: Analysis) -> np.ndarray:
    most = analysis.claims.ranked.largest_k
    return np.unique(
        np.linspace(min(10, analysis.k), min(max(3 * analysis.k, most // 3), most), 70).astype(int)
    )


def _mean_excess(analysis: Analysis, bounded: dict[str, Turnbull], amount: Axis) -> list[Panel]:
    ranked = analysis.claims.ranked
    at = np.linspace(ranked.amounts[0], ranked.threshold(min(10, analysis.k)), 60)
    series = [
        Series(mark="line", label=BOUND_NAMES[n], x=at, y=t.mean_excess(at), tone=_TONES[i])
        for i, (n, t) in enumerate(bounded.items())
    ]
    return (
        [
            Panel(
                title="Mean excess (Turnbull)", x=amount, y=Axis(label="Mean excess"), series=series
            )
        ]
        if series
        else []
    )


def _hill(analysis: Analysis, paths: Table) -> Panel:
    rows, ks = np.array(paths.rows, dtype=float), _ks(analysis)
    rows = rows[(rows[:, 0] >= ks[0]) & (rows[:, 0] <= ks[-1])]
    rows = rows[:: 1 + len(rows) // 120].T
    series = [Series(mark="band", x=rows[0], low=rows[6], high=rows[7], tone="muted")]
    tones: list[Tone] = ["muted", "primary", "secondary", "accent"]
    series += [
        Series(
            mark="line", label=label.partition(",")[0], x=rows[0], y=rows[2 + 3 * i], tone=tones[i]
        )
        for i, label in enumerate(ESTIMATORS.values())
    ]
    top = 1.8 * max(
        np.nanmedian(np.append(rows[5], analysis.fit.index.estimate)), analysis.fit.index.estimate
    )
    series.append(Series(mark="marks", x=[analysis.k], tone="muted"))
    return Panel(
        title="From the amounts paid", x=_K, y=Axis(label=_INDEX, limits=(0, top)), series=series
    )


def _bounded_hill(analysis: Analysis, bounded: dict[str, Turnbull]) -> list[Panel]:
    ks = _ks(analysis)
    at = np.array([*map(analysis.claims.ranked.threshold, ks)])
    series = [
        Series(mark="line", label=BOUND_NAMES[n], x=ks, y=t.hill(at), tone=_TONES[i])
        for i, (n, t) in enumerate(bounded.items())
    ]
    return (
        [Panel(title="From Turnbull's distribution", x=_K, y=Axis(label=_INDEX), series=series)]
        if len(series) > 1
        else []
    )


def _fit(analysis: Analysis, turnbull: Turnbull | None, amount: Axis) -> list[Panel]:
    if turnbull is None:
        return []
    at = np.unique(turnbull.right[np.isfinite(turnbull.right) & (turnbull.mass > 1e-9)])
    at = at[turnbull.survival(at) > 1e-9]
    if len(at) < 2:
        return []
    at = at[thinned(-np.log(turnbull.survival(at)))]
    seen, fitted = turnbull.survival(at), np.maximum(analysis.fit.severity.survival(at), 1e-300)
    curves = [
        Series(mark="points", label="Turnbull", x=at, y=seen),
        Series(mark="line", label="Fitted", x=at, y=fitted, tone="secondary"),
        Series(
            mark="marks",
            label="Start of the tail",
            x=[analysis.fit.severity.threshold],
            tone="accent",
        ),
    ]
    diagonal = Series(mark="line", x=-np.log(seen), y=-np.log(seen), tone="muted")
    return [
        Panel(
            title="Survival",
            x=amount,
            y=Axis(label="Chance of a larger claim", style="percent", log=True),
            series=curves,
        ),
        Panel(
            title="P-P plot",
            x=Axis(label="−log survival, Turnbull"),
            y=Axis(label="−log survival, fitted"),
            series=[diagonal, Series(mark="points", x=-np.log(seen), y=-np.log(fitted))],
        ),
    ]


def _conditional(analysis: Analysis) -> list[Panel]:
    claims, ranked, width = (
        analysis.claims,
        analysis.claims.ranked,
        analysis.settings.conditional.bandwidth,
    )
    places = [at for at, index in analysis.conditional.items() if index is not None][: len(_TONES)]
    if claims.years is None or not places:
        return []
    settling = RankedClaims.of(claims.years, claims.open)
    ends = np.flatnonzero(np.append(np.diff(settling.amounts) > 0, True))
    ends = ends[:: 1 + len(ends) // 100]
    time = Panel(
        title="Time to settle (Kaplan-Meier)",
        x=Axis(label="Years", style="integer"),
        y=Axis(label="Still open", style="percent"),
        series=[
            Series(mark="steps", x=[0, *settling.amounts[ends]], y=[1, *settling.survival[ends]])
        ],
    )
    plots, paths, ks = [], [], _ks(analysis)
    for at, tone in zip(places, _TONES, strict=False):
        label = f"{at:g} years"
        plots.append(_qq(ranked, ranked.conditional_survival(claims.years, at, width), label, tone))
        indices = []
        for k in ks:
            try:
                indices.append(ranked.conditional_hill(k, claims.years, at, width))
            except FitError:
                indices.append(np.nan)
        paths.append(Series(mark="line", label=label, x=ks, y=indices, tone=tone))
    return [
        time,
        Panel(
            title="Pareto Q-Q plot",
            x=Axis(label="−log survival"),
            y=Axis(label="log amount"),
            series=plots,
        ),
        Panel(
            title="Hill plot",
            x=Axis(label="k", style="integer"),
            y=Axis(label=_INDEX),
            series=paths,
        ),
    ]


def _record(analysis: Analysis) -> list[Panel]:
    """Figures 4 to 6 of Borel-Mathurin et al. (2017), with the exact factor for this sample."""
    n, p, k = len(analysis.claims.amounts), 1 - analysis.settings.confidence, analysis.k
    taus, indices = np.geomspace(0.05, max(50, n * p), 50), np.linspace(0.05, 1.2, 40)

    def curve(label: str, values: list[float], tone: Tone) -> Series:
        return Series(mark="line", label=label, x=indices, y=values, tone=tone)

    bias = [
        Series(mark="line", x=taus, y=[*map(records.probability_bias, taus)]),
        Series(
            mark="points",
            label="This sample",
            x=[n * p],
            y=[analysis.record["probability_bias"]],
            tone="accent",
        ),
    ]
    factors = [
        curve("Exact", [records.exact_factor(p, k, n, g) for g in indices], "primary"),
        curve("Paper", [records.paper_factor(p, k, g) for g in indices], "secondary"),
        curve("Paper, k = 20", [records.paper_factor(p, 20, g) for g in indices], "muted"),
        curve("k = 20, p = 0.1%", [records.paper_factor(0.001, 20, g) for g in indices], "accent"),
    ]
    return [
        Panel(
            title="Tail probability",
            x=Axis(label="Expected exceedances, τ", log=True),
            y=Axis(label="Relative error", style="percent"),
            series=bias,
        ),
        Panel(
            title="Quantile",
            x=Axis(label=_INDEX),
            y=Axis(label="True over estimated"),
            series=factors,
        ),
    ]
