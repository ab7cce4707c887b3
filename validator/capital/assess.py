"""Compute and test the capital position."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from validator.base import text
from validator.base.evidence import TestResult
from validator.base.exhibits import (
    Chart,
    Exhibits,
    Headline,
)
from validator.capital.chapter import chapter, summary
from validator.capital.exhibits import build_up, own_funds_table, scr_table, waterfall
from validator.capital.inputs import Inputs
from validator.capital.position import Position, Solvency
from validator.capital.settings import LifeModels
from validator.capital.templates import templates
from validator.models.kind import Assessment, verdict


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
    tables = {"scr": scr_table(position, currency)} | (
        {"own_funds": own_funds_table(solvency, currency)} if position.funds else {}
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
        chapter=chapter(inputs, position, figures, said, Exhibits(tables, charts)),
        headlines=headlines,
        tables=tables | templates(position),
        charts=charts,
    )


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
