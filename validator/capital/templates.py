"""The figures of the reporting templates, under their official row and column codes."""

from __future__ import annotations

from typing import Any

from validator.base.exhibits import Table, columns
from validator.capital.position import Position

Row = tuple[str, str, str, Any]


def templates(position: Position) -> dict[str, Table]:
    solvency, modules, life = position.solvency(), position.modules, position.parts("life")
    intangibles = position.charges[("intangibles",)]
    scr: list[Row] = [
        *((f"R00{i}0", "C0040", name, value) for i, (name, value) in enumerate(modules.items(), 1)),
        ("R0060", "C0040", "diversification", position.bscr - intangibles - sum(modules.values())),
        ("R0070", "C0040", "intangibles", intangibles),
    ]
    scr = [] if ("bscr",) in position.charges else scr
    scr += [
        ("R0100", "C0040", "basic SCR", position.bscr),
        ("R0130", "C0100", "operational", position.operational),
        (
            "R0140",
            "C0100",
            "loss absorption of technical provisions",
            -position.lac_technical_provisions,
        ),
        ("R0150", "C0100", "loss absorption of deferred taxes", -position.lac_deferred_taxes),
        ("R0200", "C0100", "SCR before add-on", position.scr - position.add_on),
        ("R0210", "C0100", "add-on", position.add_on),
        ("R0220", "C0100", "SCR", position.scr),
    ]
    found = {"S.25.01": ("Solvency capital requirement", scr)}
    if life:
        codes = {
            "mortality": 100,
            "longevity": 200,
            "disability": 300,
            "lapse": 400,
            "lapse_up": 410,
            "lapse_down": 420,
            "lapse_mass": 430,
            "expense": 500,
            "revision": 600,
            "catastrophe": 700,
        }
        rows: list[Row] = [
            (f"R0{code}", "C0080", name, life.get(name, 0.0)) for name, code in codes.items()
        ]
        spread = modules["life"] - sum(
            life.get(name, 0.0) for name, code in codes.items() if not code % 100
        )
        rows += [
            ("R0800", "C0080", "diversification", spread),
            ("R0900", "C0080", "total", modules["life"]),
        ]
        found["S.26.03"] = "Life underwriting risk, gross (codes from a secondary source)", rows
    if position.funds:
        uses = zip(("R0500", "R0510", "R0540", "R0550"), solvency.tiers.items(), strict=True)
        tiers = ("total", "tier 1 unrestricted", "tier 1 restricted", "tier 2", "tier 3")
        rows = [
            (code, f"C00{i}0", f"{use[:-3]}{use[-3:].upper()}, {tier}", value)
            for code, (use, values) in uses
            for i, (tier, value) in enumerate(zip(tiers, [sum(values), *values], strict=True), 1)
            if not (use.endswith("mcr") and (i == 5 or solvency.mcr is None))
        ]
        totals = {
            "R0580": ("SCR", solvency.scr),
            "R0600": ("MCR", solvency.mcr),
            "R0620": ("SCR ratio", solvency.scr_ratio),
            "R0640": ("MCR ratio", solvency.mcr_ratio),
        }
        found["S.23.01"] = (
            "Own funds",
            rows + [(code, "C0010", *cell) for code, cell in totals.items()],
        )
    if position.mcr_floor is not None:
        low, high = solvency.mcr_corridor
        items = {
            "linear MCR": position.mcr_linear,
            "SCR": solvency.scr,
            "cap": high,
            "floor": low,
            "combined MCR": solvency.mcr_combined,
            "absolute floor": position.mcr_floor,
        }
        rows = [(f"R03{i}0", "C0070", *item) for i, item in enumerate(items.items())]
        found["S.28.01"] = (
            "Minimum capital requirement",
            [*rows, ("R0400", "C0070", "MCR", solvency.mcr)],
        )
    return {
        code: Table(
            title=f"{code} {title}",
            columns=columns("Row", "Column", "Item", ("Value", "exact")),
            rows=[
                [row, column, item.replace("_", " "), value] for row, column, item, value in rows
            ],
        )
        for code, (title, rows) in found.items()
    }
