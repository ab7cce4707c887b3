"""Compute, test and describe the capital position."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Any

from validator.base import text
from validator.base.evidence import TestResult
from validator.base.exhibits import (
    Axis,
    Chapter,
    Chart,
    Exhibits,
    Headline,
    Panel,
    Series,
    Table,
    bullets,
    columns,
    formula,
    paragraph,
)
from validator.base.formula import parameters
from validator.capital.inputs import Inputs
from validator.capital.position import Position, Solvency
from validator.capital.settings import LifeModels
from validator.capital.templates import templates
from validator.models.kind import Assessment, verdict

_SETS = {"before_2027": "before 30 January 2027", "from_2027": "from 30 January 2027"}


def label(name: str) -> str:
    return {
        "non_life": "Non-life",
        "default": "Counterparty default",
        "premium_reserve": "Premium and reserve",
    }.get(name, text.sentence_case(text.words(name)))


def solvency_figures(solvency: Solvency) -> dict[str, Any]:
    found: dict[str, Any] = {"scr": solvency.scr}
    if solvency.mcr is not None:
        found["mcr"] = solvency.mcr
    if solvency.position.funds:
        found |= {
            "own_funds": solvency.total("available_for_scr"),
            "eligible_for_scr": solvency.total("eligible_for_scr"),
            "scr_ratio": solvency.scr_ratio,
        }
        if solvency.mcr is not None:
            found |= {
                "eligible_for_mcr": solvency.total("eligible_for_mcr"),
                "mcr_ratio": solvency.mcr_ratio,
            }
    return found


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


def assess(inputs: Inputs, currency: str) -> Assessment:
    position = inputs.position()
    solvency, steps = position.solvency(), build_up(position)
    figures = {
        "parameters": position.parameter_set,
        **position.modules,
        "sub_modules": {
            name: parts for name in position.modules if (parts := position.parts(name))
        },
        "diversification": steps.get("Diversification", 0.0),
        "intangibles": position.charges[("intangibles",)],
        **{
            n: getattr(position, n)
            for n in (
                "bscr",
                "operational",
                "lac_technical_provisions",
                "lac_deferred_taxes",
                "add_on",
                "risk_margin",
            )
        },
        **solvency_figures(solvency),
    }
    if position.mcr_floor is not None:
        figures["mcr_linear"] = position.mcr_linear
    if isinstance(inputs.settings.life, LifeModels):
        figures["scr_by_basis"] = {
            basis: replace(inputs, basis=basis).position().scr for basis in ("standard", "internal")
        }
    tables = {"scr": _scr(position, currency)} | (
        {"own_funds": _own_funds(solvency, currency)} if position.funds else {}
    )
    charts = {
        "waterfall": Chart(
            title="From the modules to the SCR", panels=[waterfall(steps, "SCR", currency)]
        )
    }
    headlines = [Headline(label=f"SCR, {currency}", value=solvency.scr, style="money")]
    if position.funds:
        headlines += [
            Headline(
                label=f"Eligible own funds, {currency}",
                value=solvency.total("eligible_for_scr"),
                style="money",
            ),
            Headline(
                label="SCR ratio",
                value=solvency.scr_ratio,
                style="percent:0",
                benchmark=solvency.mcr_ratio,
                benchmark_label="MCR ratio" * bool(solvency.mcr),
            ),
        ]
    said = summary(solvency, currency)
    return Assessment(
        figures=figures,
        tests={
            "scr_covered": covered(solvency, "scr"),
            "mcr_covered": covered(solvency, "mcr"),
            "loss_absorption": _absorption(position),
        },
        summary=said,
        chapter=_chapter(inputs, position, figures, said, Exhibits(tables, charts)),
        headlines=headlines,
        tables=tables | templates(position),
        charts=charts,
    )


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


def covered(solvency: Solvency, limit: str) -> TestResult:
    required = solvency.scr if limit == "scr" else solvency.mcr
    if solvency.position.funds is None or required is None:
        return TestResult(
            outcome="not_applicable",
            reason=f"The study gives no {'MCR' if required is None else 'own funds'}.",
        )
    eligible = solvency.total(f"eligible_for_{limit}")
    reason = (
        f"Eligible own funds are {text.money(eligible)}, against an {limit.upper()} of "
        f"{text.money(required)}."
    )
    return verdict(
        eligible >= required,
        reason,
        statistic=getattr(solvency, f"{limit}_ratio"),
        statistic_style="percent:0",
    )


def _absorption(position: Position) -> TestResult:
    reason = (
        f"The two adjustments are {text.money(position.lac)}, against a gross charge of "
        f"{text.money(position.gross)}."
    )
    within = position.lac_technical_provisions <= position.bscr and position.lac < position.gross
    return verdict(within, reason)


def _scr(position: Position, currency: str) -> Table:
    rows: list[list[Any]] = []
    by_label = {label(name): name for name in position.modules}
    for step, value in build_up(position).items():
        rows.append([step, "", None, value])
        parts = position.parts(by_label.get(step, ""))
        rows += [
            ["", label(name), part, None]
            for name, part in parts.items()
            if part and not any(n.startswith(f"{name}_") and v for n, v in parts.items())
        ]
    return Table(
        title=f"The solvency capital requirement, in {currency}",
        columns=columns("Step", "Sub-module", ("Before aggregation", "money"), ("Amount", "money")),
        rows=[
            *[["" if cell is None else cell for cell in row] for row in rows],
            ["SCR", "", "", position.scr],
        ],
        emphasis=[len(rows)],
        note="Amounts are rounded to four digits. Of the interest and lapse scenarios, only the "
        "largest counts.",
    )


def _own_funds(solvency: Solvency, currency: str) -> Table:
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


def _chapter(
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
