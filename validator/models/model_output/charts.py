"""The charts of `model_output`."""

from __future__ import annotations

import numpy as np

from validator.base import text
from validator.base.exhibits import Axis, Chart, Panel, Series
from validator.models.model_output.history import History
from validator.models.model_output.scenarios import Scenarios
from validator.stats.arrays import thinned


def distribution(found: Scenarios, rng: np.random.Generator, currency: str) -> Chart:
    ascending, capital = found.ascending, found.capital
    cut = len(ascending) // 2000
    edges = np.linspace(ascending[cut], ascending[-1 - cut], 61)
    shares = np.diff(np.searchsorted(ascending, edges, "right")) / len(ascending)
    period = text.return_period(found.settings.confidence)
    steps = found.convergence(rng)
    scr, error = np.array([(step.scr, step.standard_error) for step in steps.values()]).T
    band = Series(
        mark="band",
        label="95% interval",
        x=list(steps),
        low=scr - 1.96 * error,
        high=scr + 1.96 * error,
        tone="secondary",
    )
    return Chart(
        title="The simulated loss, and the convergence of its SCR",
        panels=[
            Panel(
                x=Axis(label=f"Total loss, {currency}"),
                y=Axis(label="Share of scenarios", style="percent"),
                series=[
                    Series(mark="histogram", x=edges, y=shares, tone="secondary"),
                    Series(mark="marks", label="Mean", x=[capital.mean], tone="muted"),
                    Series(
                        mark="marks",
                        label=f"{period} loss",
                        x=[capital.value_at_risk],
                        tone="accent",
                    ),
                ],
            ),
            Panel(
                x=Axis(label="Scenarios used", log=True),
                y=Axis(label=f"SCR, {currency}"),
                series=[band, Series(mark="line", label="SCR", x=list(steps), y=scr)],
            ),
        ],
    )


def backtest(history: History, currency: str) -> Chart:
    track, places = history.total, np.arange(len(history.periods))
    hit, level = track.exceptions, text.level(history.level)
    panels = [
        Panel(
            x=Axis(categories=history.periods),
            y=Axis(label=f"Loss, {currency}"),
            series=[
                Series(mark="line", label=f"{level} forecast", x=places, y=track.forecast),
                Series(
                    mark="points",
                    label="Outcome",
                    x=places[~hit],
                    y=track.realised[~hit],
                    tone="secondary",
                ),
                Series(
                    mark="points",
                    label="Exception",
                    x=places[hit],
                    y=track.realised[hit],
                    tone="accent",
                ),
            ],
        )
    ]
    if track.percentiles is not None:
        ascending = np.sort(track.percentiles)
        shown = thinned(ascending)
        panels.append(
            Panel(
                x=Axis(label="Percentile of the forecast", style="percent"),
                y=Axis(label="Outcomes at or below it", style="percent"),
                series=[
                    Series(mark="line", label="Even spread", x=[0, 1], y=[0, 1], tone="muted"),
                    Series(mark="steps", x=ascending[shown], y=(shown + 1) / len(ascending)),
                ],
            )
        )
    return Chart(title="Past forecasts and their outcomes", panels=panels)
