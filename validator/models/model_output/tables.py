"""The tables of `model_output`."""

from __future__ import annotations

from typing import Any

import numpy as np

from validator.base import text
from validator.base.exhibits import Table, columns, from_columns
from validator.models.model_output.history import Explained, History
from validator.models.model_output.scenarios import INTERACTION, TAIL, Scenarios

_RISKS_SHOWN = 5
_NEIGHBOURS = 3


def scenario_tables(found: Scenarios, currency: str) -> dict[str, Table]:
    tables = {"risks": _risks(found, currency), "scenarios": _scenarios(found, currency)}
    if found.pairs:
        tables["dependence"] = _dependence(found)
    if found.reruns:
        runs = {found.settings.data: found.capital} | found.reruns
        tables["reruns"] = from_columns(
            f"The SCR with other seeds, in {currency}",
            {
                "Run": list(runs),
                ("Scenarios", "integer"): [run.scenarios for run in runs.values()],
                ("SCR", "money"): [run.scr for run in runs.values()],
                ("Standard error", "money"): [run.standard_error for run in runs.values()],
            },
        )
    return tables


def _risks(found: Scenarios, currency: str) -> Table:
    formula, scr = found.settings.standard_formula, found.capital.scr
    standard = formula.standalone if formula else {}
    rows: list[list[object]] = [
        [
            risk,
            found.standalone[risk].scr if risk in found.standalone else None,
            found.allocation[risk],
            found.allocation[risk] / scr,
            standard.get(risk),
        ]
        for risk in [*found.ranking, *[INTERACTION] * bool(found.settings.total)]
    ]
    spread = formula.total - sum(standard.values()) if formula else None
    whole = len(standard) == len(found.ranking)
    rows.append(
        ["Diversification", scr - found.undiversified, None, None, spread if whole else None]
    )
    rows.append(["SCR", scr, scr, 1, formula.total if formula else None])
    width = 5 if formula else 4
    amounts = [(label, "money") for label in ("Standalone", "Allocated")]
    return Table(
        title=f"Capital by risk, from the largest contribution down, in {currency}",
        columns=columns("Risk", *amounts, ("Share", "percent:1"), ("Standard formula", "money"))[
            :width
        ],
        rows=[row[:width] for row in rows],
        emphasis=[len(rows) - 1],
    )


def _scenarios(found: Scenarios, currency: str) -> Table:
    near = found.around(_NEIGHBOURS)[: 4 * _NEIGHBOURS][::-1]
    shown = found.ranking[:_RISKS_SHOWN]
    cells: dict[Any, Any] = {("Row", "integer"): found.table.row_numbers[near]}
    cells |= {("Total loss", "money"): found.total[near]}
    cells |= {(risk, "money"): found.losses[risk][near] for risk in shown}
    if len(shown) < len(found.allocation):
        cells["All else", "money"] = found.total[near] - sum(found.losses[r][near] for r in shown)
    period = text.return_period(found.settings.confidence)
    table = from_columns(f"The scenarios around the {period} loss, in {currency}", cells)
    at = np.flatnonzero(found.total[near] == found.capital.value_at_risk)
    return table.model_copy(update={"emphasis": at[:1].tolist()})


def _dependence(found: Scenarios) -> Table:
    pairs = sorted(found.pairs, key=lambda pair: -pair.together / pair.in_tail)
    return from_columns(
        "Dependence in the tail",
        {
            "Risks": [pair.names for pair in pairs],
            ("Correlation", "fixed:2"): [pair.correlation for pair in pairs],
            ("Extreme together", "percent:1"): [pair.together / pair.in_tail for pair in pairs],
            ("Under a Gaussian copula", "percent:1"): [p.gaussian / p.in_tail for p in pairs],
        },
        f"The chance that one risk is beyond its {text.level(TAIL)} quantile when the other is; "
        f"{text.level(1 - TAIL)} if they are independent. The correlation is that of the Gaussian "
        "copula that agrees at the medians.",
    )


def backtest_table(history: History, currency: str) -> Table:
    track = history.total
    cells: dict[Any, Any] = {
        "Period": history.periods,
        ("Loss", "money"): track.realised,
        ("Forecast", "money"): track.forecast,
        "Exception": track.exceptions,
    }
    return from_columns(f"Losses and forecasts, in {currency}", cells)


def attribution_table(explained: Explained, currency: str) -> Table:
    cells: dict[Any, Any] = {
        "Period": explained.periods[::-1],
        ("Total", "money"): explained.total[::-1],
    }
    cells |= {(risk, "money"): values[::-1] for risk, values in explained.risks.items()}
    cells["Unexplained", "money"] = explained.unexplained[::-1]
    return from_columns(f"Profit and loss by risk and period, in {currency}", cells)


def attribution_summary(explained: Explained, currency: str) -> Table:
    parts = [*explained.risks.items(), ("Unexplained", explained.unexplained)]
    parts.append(("Total", explained.total))
    return Table(
        title=f"Profit and loss by risk, in {currency}",
        columns=columns(
            "Risk",
            (explained.periods[-1], "money"),
            ("All periods", "money"),
            ("Mean size", "money"),
        ),
        rows=[[name, v[-1], v.sum(), np.abs(v).mean()] for name, v in parts],
        emphasis=[len(parts) - 1],
        note="The mean size is that of a period's profit or loss, whatever its sign.",
    )
