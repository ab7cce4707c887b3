"""The tables and the chart of the capital position."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from validator.base import text
from validator.base.exhibits import (
    Axis,
    Panel,
    Series,
    Table,
    columns,
)
from validator.capital.position import Position, Solvency


def label(name: str) -> str:
    return {
        "non_life": "Non-life",
        "default": "Counterparty default",
        "premium_reserve": "Premium and reserve",
    }.get(name, text.sentence_case(text.words(name)))


def build_up(position: Position) -> dict[str, float]:
    """The steps from the modules to the SCR."""
    modules = {label(name): value for name, value in position.modules.items()}
    intangibles = position.charges[("intangibles",)]
    steps = modules | {
        "Diversification": position.bscr - intangibles - sum(modules.values()),
        "Intangibles": intangibles,
    }
    steps = {"Basic SCR": position.bscr} if ("bscr",) in position.charges else steps
    steps |= {
        "Operational": position.operational,
        "Absorbed by provisions": -position.lac_technical_provisions,
        "Absorbed by tax": -position.lac_deferred_taxes,
        "Add-on": position.add_on,
    }
    return {name: value for name, value in steps.items() if abs(value) > 1e-12 * position.gross}


def waterfall(steps: dict[str, float], total: str, currency: str, title: str = "") -> Panel:
    ends = [0.0]
    for value in steps.values():
        ends.append(ends[-1] + value)
    bars = [*pairwise(ends), (0.0, ends[-1])]
    kinds = [*("Adds" if value > 0 else "Reduces" for value in steps.values()), "Total"]
    series = [
        Series(
            mark="blocks",
            label=kind,
            y=at,
            low=[bars[i][0] for i in at],
            high=[bars[i][1] for i in at],
            tone=tone,
        )
        for kind, tone in (("Adds", "secondary"), ("Reduces", "accent"), ("Total", "primary"))
        if (at := [i for i, own in enumerate(kinds) if own == kind])
    ]
    return Panel(
        title=title, x=Axis(label=currency), y=Axis(categories=[*steps, total]), series=series
    )


def scr_table(position: Position, currency: str) -> Table:
    rows: list[list[Any]] = []
    by_label = {label(name): name for name in position.modules}
    for step, value in build_up(position).items():
        rows.append([step, "", "", value])
        parts = position.parts(by_label.get(step, ""))
        rows += [
            ["", label(name), part, ""]
            for name, part in parts.items()
            if part and not any(n.startswith(f"{name}_") and v for n, v in parts.items())
        ]
    rows = [*rows, ["SCR", "", "", position.scr]]
    heads = columns("Step", "Sub-module", ("Before aggregation", "money"), ("Amount", "money"))
    parted = any(row[1] for row in rows)
    kept = range(4) if parted else (0, 3)
    return Table(
        title=f"The solvency capital requirement, in {currency}",
        columns=[heads[i] for i in kept],
        rows=[[row[i] for i in kept] for row in rows],
        emphasis=[len(rows) - 1],
        note="Amounts are rounded to four digits."
        + " Of the interest and lapse scenarios, only the largest counts." * parted,
    )


def own_funds_table(solvency: Solvency, currency: str) -> Table:
    uses = {
        "available_for_scr": "Available",
        "eligible_for_scr": "Eligible for the SCR",
        "eligible_for_mcr": "Eligible for the MCR",
    }
    return Table(
        title=f"Own funds by tier, in {currency}",
        columns=columns(
            "",
            *(
                (name, "money")
                for name in ("Tier 1", "Restricted tier 1", "Tier 2", "Tier 3", "Total")
            ),
        ),
        rows=[
            [name, *solvency.tiers[use], solvency.total(use)]
            for use, name in uses.items()
            if solvency.mcr or not use.endswith("mcr")
        ],
    )
