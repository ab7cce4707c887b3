"""The tables and charts of the ORSA."""

from __future__ import annotations

from typing import Any

import numpy as np

from validator.base import text
from validator.base.exhibits import Axis, Chart, Panel, Series, Table, Tone, columns
from validator.capital.assess import label, waterfall
from validator.capital.company import Company
from validator.capital.orsa import Orsa
from validator.capital.orsa_settings import Shock
from validator.capital.projection import Path

RATIO = "percent:0"
LIMITS = {"appetite": "Appetite", "scr": "SCR", "mcr": "MCR"}
_EFFECTS = {
    "exposure": "Exposure",
    "tail": "Tail re-estimated",
    "loss_absorption": "Absorption used up",
}
_MOST_PANELS = 9


def tables(orsa: Orsa, currency: str) -> dict[str, Table]:
    found = {
        "plan": _plan(orsa, currency),
        "scenarios": _scenarios(orsa, currency),
        "effects": _effects(orsa, currency),
        "definitions": _definitions(orsa),
        "actions": _actions(orsa),
        "reverse": _reverse(orsa, currency),
        "combination": _combination(orsa),
        "needs": Table(
            title=f"From the SCR to the overall solvency needs, in {currency}",
            columns=columns("Step", ("Amount", "money")),
            rows=[
                *map(list, orsa.needs.items()),
                ["Overall solvency needs", sum(orsa.needs.values())],
            ],
            emphasis=[len(orsa.needs)],
        ),
    }
    return {name: table for name, table in found.items() if table.rows}


def _plan(orsa: Orsa, currency: str) -> Table:
    def lines(company: Company) -> dict[str, Any]:
        solvency, funds = company.solvency, dict(company.position.funds or {})
        sheet = {label(name): value for name, value in company.assets.items()}
        if sheet:
            sheet |= {"Total assets": sum(company.assets.values())} | {
                label(n): v for n, v in company.liabilities.items()
            }
        sheet |= dict(
            zip(("Tier 1", "Restricted tier 1", "Tier 2", "Tier 3"), funds.values(), strict=True)
        )
        return sheet | {
            "Eligible own funds": solvency.total("eligible_for_scr"),
            "SCR": solvency.scr,
            "MCR": solvency.mcr,
            "SCR ratio": solvency.scr_ratio,
            "MCR ratio": solvency.mcr_ratio,
        }

    years = [*map(lines, orsa.projection.base.years)]
    names = [name for name in years[0] if any(year[name] for year in years)]
    return Table(
        title=f"The business plan, in {currency}",
        columns=columns("", *((orsa.year(i), "row") for i in range(len(years)))),
        rows=[[name, *(year[name] for year in years)] for name in names],
        row_styles=[RATIO if name.endswith("ratio") else "money" for name in names],
        emphasis=[
            i
            for i, name in enumerate(names)
            if name in ("Total assets", "Eligible own funds", "SCR ratio")
        ],
    )


def _lowest(path: Path) -> float | None:
    return path.years[path.lowest()[0]].solvency.scr_ratio


def _scenarios(orsa: Orsa, currency: str) -> Table:
    rows = [
        [
            orsa.title(name),
            orsa.year(o.year),
            o.before.own_funds - o.after.own_funds,
            o.frozen_ratio,
            o.after.solvency.scr_ratio,
            o.after.solvency.mcr_ratio,
            _lowest(o.path),
            _lowest(o.managed),
        ]
        for name, o in orsa.outcomes.items()
    ]
    labels = (
        "Ratio, SCR frozen",
        "Ratio, re-evaluated",
        "MCR ratio",
        "Lowest in the plan",
        "Lowest with actions",
    )
    width = 8 if orsa.settings.actions else 7
    return Table(
        title="The scenarios",
        columns=columns(
            "Scenario", "Year", (f"Loss, {currency}", "money"), *((name, RATIO) for name in labels)
        )[:width],
        rows=[row[:width] for row in rows],
        emphasis=[i for i, o in enumerate(orsa.outcomes.values()) if o.path.lowest()[1] < 0],
        note="The loss is the fall in own funds. Bold rows breach the SCR before any action.",
    )


def _effects(orsa: Orsa, currency: str) -> Table:
    return Table(
        title=f"From the frozen to the re-evaluated SCR, in {currency}",
        columns=columns(
            "Scenario",
            *((name, "money") for name in ("Frozen", *_EFFECTS.values(), "Re-evaluated")),
        ),
        rows=[
            [
                orsa.title(name),
                o.before.solvency.scr,
                *(round(v, 9) for v in o.effects.values()),
                o.after.solvency.scr,
            ]
            for name, o in orsa.outcomes.items()
        ],
    )


def size_words(name: str, size: Any) -> str:
    if name in ("rates", "spreads", "inflation", "pandemic"):
        points = abs(round(100 * size, 3))
        return f"{'+' if size > 0 else text.MINUS}{text.exact(points)} point{'s' * (points != 1)}"
    if name in ("equity", "property"):
        return f"{text.MINUS if size > 0 else '+'}{text.percent(abs(size), 0)}"
    if name.startswith("mass"):
        return text.percent(size, 0)
    return f"from {size}" if isinstance(size, str) else text.money(size)


def _definitions(orsa: Orsa) -> Table:
    def words(shock: Shock) -> str:
        sizes = {
            n: getattr(shock, n)
            for n, f in Shock.model_fields.items()
            if n != "year" and getattr(shock, n) != f.default
        }
        said = ", ".join(
            f"{text.words(name)} {size_words(name, size)}" for name, size in sizes.items()
        )
        return said and f"{orsa.year(shock.year) if shock.year else 'At once'}: {said}."

    rows = []
    for name, scenario in orsa.settings.scenarios.items():
        source = "Starter library, illustrative" if scenario.library else "The undertaking's"
        rows.append(
            [
                orsa.title(name),
                " ".join(
                    filter(None, [scenario.description, *map(words, orsa.settings.shocks(name))])
                )
                or "No shock.",
                source,
            ]
        )
    return Table(
        title="What each scenario assumes",
        columns=columns("Scenario", "Shocks", "Source"),
        rows=rows,
    )


def _actions(orsa: Orsa) -> Table:
    rows = []
    for name, action in orsa.settings.actions.items():
        does = [f"cut dividends by {text.level(action.dividend_cut)}"] * bool(
            action.dividend_cut
        ) + [f"sell {text.level(action.sell_equity)} of the equities"] * bool(action.sell_equity)
        does += [
            f"raise {text.money(amount)} of {text.words(tier).replace('tier', 'tier ')}"
            for tier, amount in action.capital
            if amount
        ]
        taken = [
            f"{orsa.title(s)} ({orsa.year(o.managed.actions[name])})"
            for s, o in orsa.outcomes.items()
            if name in o.managed.actions
        ]
        rows.append(
            [
                label(name),
                text.sentence_case(text.listing(does)),
                action.trigger,
                action.delay,
                text.listing(taken) or "No scenario",
            ]
        )
    return Table(
        title="Management actions",
        columns=columns(
            "Action", "What", ("Trigger", RATIO), ("Delay, years", "integer"), "Taken in"
        ),
        rows=rows,
    )


def _shock_label(orsa: Orsa, name: str) -> str:
    return "Loss of own funds" if name == "loss" else str(orsa.reverse.shocks[name]["label"])


def _reverse(orsa: Orsa, currency: str) -> Table:
    found = orsa.breaking_sizes
    return Table(
        title="The size of a single shock that reaches each limit",
        columns=columns("Shock", *((LIMITS[name], "row") for name in orsa.reverse.limits)),
        rows=[
            [
                _shock_label(orsa, name) + f", {currency}" * (name == "loss"),
                *("never" if s is None else s for s in sizes.values()),
            ]
            for name, sizes in found.items()
        ],
        row_styles=["money" if name == "loss" else "percent:2" for name in found],
        note="The SCR is re-evaluated at each size. Zero means that the limit is breached "
        "already; never, that no size in the range searched reaches it.",
    )


def _combination(orsa: Orsa) -> Table:
    found = orsa.combinations
    rows = [
        [spec["label"], spec["one_in_200"], *(c.sizes[name] for c in found.values())]
        for name, spec in orsa.reverse.shocks.items()
    ]
    return Table(
        title="The most probable combination that reaches each limit",
        columns=columns(
            "Shock",
            ("1-in-200 size", "percent:2"),
            *((LIMITS[name], "percent:2") for name in found),
        ),
        rows=[*rows, ["Chance in a year", "", *(text.odds(c.probability) for c in found.values())]]
        if found
        else [],
        emphasis=[len(rows)],
        note="The shocks are taken as jointly normal, with illustrative 1-in-200 sizes and "
        "correlations. Lapses move only in the more harmful direction. The chances rank the "
        "limits; they are no forecast.",
    )


def charts(orsa: Orsa, currency: str) -> dict[str, Chart]:
    shown = list(orsa.outcomes.items())
    by_change = sorted(shown, key=lambda item: -sum(map(abs, item[1].effects.values())))[:4]
    bridges = [
        waterfall(
            {"Frozen SCR": o.before.solvency.scr} | {_EFFECTS[n]: v for n, v in o.effects.items()},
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
