"""The tables of the ORSA."""

from __future__ import annotations

from typing import Any

from validator.base import text
from validator.base.exhibits import Table, columns
from validator.capital.company import Company
from validator.capital.exhibits import label
from validator.capital.orsa import Orsa
from validator.capital.orsa_settings import Shock
from validator.capital.projection import Path

RATIO = "percent:0"
LIMITS = {"appetite": "Appetite", "scr": "SCR", "mcr": "MCR"}
EFFECTS = {
    "exposure": "Exposure",
    "tail": "Tail re-estimated",
    "loss_absorption": "Absorption used up",
}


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
            *((name, "money") for name in ("Frozen", *EFFECTS.values(), "Re-evaluated")),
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
