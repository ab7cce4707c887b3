"""What the reports say about the capital position."""

from __future__ import annotations

from typing import Any

from validator.base import text
from validator.base.exhibits import (
    Chapter,
    Exhibits,
    bullets,
    formula,
    paragraph,
)
from validator.base.formula import parameters
from validator.capital.inputs import Inputs
from validator.capital.position import Position, Solvency

_SETS = {"before_2027": "before 30 January 2027", "from_2027": "from 30 January 2027"}


def ratio(value: float | None) -> str:
    """Rounding never shows a breach as 100%."""
    if value is None:
        return "not defined"
    return text.percent(min(value, 0.9999), 2) if 0.995 <= value < 1 else text.percent(value, 0)


def summary(solvency: Solvency, currency: str) -> str:
    said = f"The SCR is {currency} {text.money(solvency.scr)}."
    if solvency.position.funds:
        said += (
            f" Eligible own funds are {text.money(solvency.total('eligible_for_scr'))}, so the "
            f"ratio is {ratio(solvency.scr_ratio)}."
        )
    if solvency.mcr is not None:
        said += f" The MCR is {text.money(solvency.mcr)}" + (
            f", and its ratio {ratio(solvency.mcr_ratio)}." if solvency.position.funds else "."
        )
    return said


def chapter(
    inputs: Inputs, position: Position, figures: dict[str, Any], said: str, show: Exhibits
) -> Chapter:
    settings, bases = inputs.settings, figures.get("scr_by_basis", {})
    fed = text.listing(
        f"“{inputs.models[name].title}”"
        for name in dict.fromkeys(n for n, _ in settings.references().values())
    )
    cost = parameters()["dated"][position.parameter_set]["cost_of_capital"]
    return Chapter(
        purpose=[
            paragraph(
                "This chapter aggregates the risks to the solvency capital requirement (SCR), "
                "and sets the own funds against it."
            )
        ],
        method=[
            paragraph(
                f"The parameters are those in force {_SETS[position.parameter_set]}.",
                f"Figures come from {fed}; the others are the study's inputs."
                if fed
                else "All charges are the study's inputs.",
                "The study replaces some of the standard correlations."
                if settings.correlations
                else "",
                "Charges x are aggregated with a correlation matrix C at each level:",
            ),
            formula("SCR = √(x′ C x) + intangibles + operational − loss absorption + add-on"),
        ],
        results=[
            *show.table(
                "scr",
                said,
                "With the undertaking's own lapse shocks the SCR is "
                f"{text.money(bases['internal'])}, and with the standard ones "
                f"{text.money(bases['standard'])}; the {getattr(settings.life, 'basis', '')} "
                "basis is used."
                if len(set(bases.values())) > 1
                else "",
                "See [table:scr] and [chart:waterfall].",
            ),
            *show.chart("waterfall"),
            *show.table(
                "own_funds",
                "[table:own_funds] applies the tier limits of Article 82.",
                f"The risk margin is {text.money(position.risk_margin)}, at a cost of capital of "
                f"{text.level(cost)}."
                if not isinstance(position.margin, float | int)
                else "",
            ),
        ],
        limitations=[
            bullets(
                "Charges and own funds that the study gives as numbers are aggregated, not "
                "validated.",
                "The interest and lapse scenarios are chosen on gross charges, not net of "
                "discretionary benefits.",
            )
        ],
    )
