"""The charts of the ORSA."""

from __future__ import annotations

import numpy as np

from validator.base import text
from validator.base.exhibits import Axis, Chart, Panel, Series, Tone
from validator.capital.exhibits import label, waterfall
from validator.capital.orsa import Orsa
from validator.capital.orsa_tables import EFFECTS, size_words
from validator.capital.projection import Path

_MOST_PANELS = 9


def charts(orsa: Orsa, currency: str) -> dict[str, Chart]:
    shown = list(orsa.outcomes.items())
    by_change = sorted(shown, key=lambda item: -sum(map(abs, item[1].effects.values())))[:4]
    bridges = [
        waterfall(
            {"Frozen SCR": o.before.solvency.scr} | {EFFECTS[n]: v for n, v in o.effects.items()},
            "Re-evaluated",
            currency,
            orsa.title(name),
        )
        for name, o in by_change
    ]
    found = {
        "plan": Chart(
            title="The SCR ratio over the plan",
            panels=[_ratios(orsa, "", {"Plan": orsa.projection.base})],
        ),
        "paths": Chart(
            title="The SCR ratio under each scenario",
            panels=[
                _ratios(
                    orsa,
                    orsa.title(name),
                    {"Plan": orsa.projection.base, "Scenario": o.path}
                    | ({"With actions": o.managed} if o.managed.actions else {}),
                )
                for name, o in shown[:_MOST_PANELS]
            ],
            panels_per_row=2 if len(shown) in (2, 4) else 3,
        ),
        "bridge": Chart(
            title="The largest changes from the frozen to the re-evaluated SCR", panels=bridges
        ),
        "region": Chart(
            title="Where the SCR rises after a shock",
            panels=_region(orsa),
            note="Numbers follow the order of the scenarios in the tables.",
        ),
        "tornado": Chart(title="Sensitivity of the SCR ratio", panels=_tornado(orsa)),
    }
    return {name: chart for name, chart in found.items() if chart.panels}


def _ratios(orsa: Orsa, title: str, paths: dict[str, Path]) -> Panel:
    tones: dict[str, Tone] = {
        "Plan": "muted" if title else "primary",
        "Scenario": "primary",
        "With actions": "secondary",
    }
    series = [
        Series(
            mark="line",
            label=name,
            x=range(len(p.years)),
            y=[c.solvency.scr_ratio for c in p.years],
            tone=tones[name],
        )
        for name, p in paths.items()
    ]
    if orsa.settings.appetite:
        series.append(
            Series(mark="levels", label="Appetite", y=[orsa.settings.appetite], tone="accent")
        )
    everything = [
        orsa.projection.base,
        *(p for o in orsa.outcomes.values() for p in (o.path, o.managed) if title),
    ]
    values = [c.solvency.scr_ratio or 0 for p in everything for c in p.years] + [
        1,
        orsa.settings.appetite or 1,
    ]
    floor, last = min(values) - 0.15, orsa.settings.plan.years
    series.append(
        Series(
            mark="band",
            label="SCR not covered",
            x=[0, last],
            low=[floor] * 2,
            high=[1, 1],
            tone="accent",
        )
    )
    x = Axis(categories=[orsa.year(i) for i in range(orsa.settings.plan.years + 1)])
    return Panel(
        title=title,
        x=x,
        y=Axis(label="SCR ratio", style="percent", limits=(floor, max(values) + 0.15)),
        series=series,
    )


def _region(orsa: Orsa) -> list[Panel]:
    """Figure 7 of Borel-Mathurin et al. (2017): the SCR rises where b' < b - (1 - a t) × gross."""
    today = orsa.projection.today
    if not orsa.outcomes or not today.gross:
        return []
    x = np.array([o.after.gross / o.before.gross for o in orsa.outcomes.values()])
    y = np.array([(o.after.lac - o.before.lac) / o.before.gross for o in orsa.outcomes.values()])
    edge = np.array([min(x.min(), 1) - 0.06, max(x.max(), 1) + 0.06])
    low, high = min(y.min(), 0) - 0.06, max(y.max(), 0) + 0.06
    series = [
        Series(
            mark="band",
            label="The SCR rises",
            x=edge,
            low=[min(low, edge[0] - 1)] * 2,
            high=edge - 1,
            tone="accent",
        ),
        Series(
            mark="points", label="Scenarios", x=x, y=y, names=[str(i + 1) for i in range(len(x))]
        ),
    ]
    return [
        Panel(
            x=Axis(
                label="Gross charge after the shock, as a share of that before",
                style="percent",
                limits=(edge[0], edge[1]),
            ),
            y=Axis(
                label="Change in loss absorption, as a share of the gross charge",
                style="percent",
                limits=(low, high),
            ),
            series=series,
        )
    ]


def _tornado(orsa: Orsa) -> list[Panel]:
    base = orsa.projection.today.solvency.scr_ratio
    if base is None:
        return []
    rows = {}
    for name, found in orsa.sensitivities.items():
        size = "10%" if name == "loss" else size_words(name, found[0][0]).lstrip("+" + text.MINUS)
        ratios = [base if value is None else value for _, value in found]
        rows[
            f"{'Own funds' if name == 'loss' else label(name)}, {'±' * (len(found) > 1)}{size}"
        ] = min(*ratios, base), max(*ratios, base)
    names = sorted(rows, key=lambda name: rows[name][0] - rows[name][1])
    low, high = zip(*(rows[name] for name in names), strict=True)
    at, middle = range(len(names)), [base] * len(names)
    series = [
        Series(mark="blocks", label="Lower", y=at, low=low, high=middle, tone="accent"),
        Series(mark="blocks", label="Higher", y=at, low=middle, high=high, tone="secondary"),
        Series(mark="marks", x=[base]),
    ]
    return [
        Panel(x=Axis(label="SCR ratio", style="percent"), y=Axis(categories=names), series=series)
    ]
