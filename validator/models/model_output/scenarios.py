"""What the simulated losses say. Each risk is sorted once, and no copy of it is kept."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from validator.base.errors import NotApplicable
from validator.data.table import DataTable
from validator.models.kind import Context
from validator.models.model_output.settings import ModelOutput
from validator.stats import simulated
from validator.stats.arrays import Floats, Positions
from validator.stats.simulated import Capital, capital_of, rank_at

# Dependence is compared beyond this quantile, where even a small simulation has enough scenarios.
TAIL = 0.95
# The part of a stated total that is not the sum of the risks.
INTERACTION = "non-linear effects"
Marks = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Pair:
    """Scenarios in which two risks are both in their tails."""

    names: str
    correlation: float
    together: float
    # Under a Gaussian copula that agrees at the medians.
    gaussian: float
    in_tail: float


@dataclass(frozen=True)
class Scenarios:
    settings: ModelOutput
    table: DataTable
    losses: dict[str, Floats]
    total: Floats
    ascending: Floats
    capital: Capital
    standalone: dict[str, Capital]
    constant: list[str]
    pairs: list[Pair]
    reruns: dict[str, Capital]

    @classmethod
    def of(cls, settings: ModelOutput, context: Context) -> Scenarios:
        table, confidence = context.tables[settings.data], settings.confidence
        total = _total(settings, table)
        capital = capital_of(ascending := np.sort(total), confidence)
        if capital.scr <= 0:
            raise NotApplicable("The total loss at the quantile is not above its mean.")
        losses = {risk: table.numbers(risk).to_numpy() for risk in settings.risks}
        # Sorting lets other threads run.
        with ThreadPoolExecutor(context.workers.jobs) as pool:
            each = dict(
                zip(losses, pool.map(partial(_of_risk, confidence), losses.values()), strict=True)
            )
        standalone = {risk: own for risk, (own, _, _) in each.items()}
        constant = [risk for risk, (_, varies, _) in each.items() if not varies]
        marks = {risk: bits for risk, (_, _, bits) in each.items() if bits}
        reruns = {
            name: capital_of(np.sort(_total(settings, context.tables[name])), confidence)
            for name in settings.reruns
        }
        pairs = _pairs(marks, len(total))
        return cls(
            settings, table, losses, total, ascending, capital, standalone, constant, pairs, reruns
        )

    @property
    def undiversified(self) -> float:
        return sum(capital.scr for capital in self.standalone.values())

    def around(self, ranks: int) -> Positions:
        """The scenarios within so many ranks of the quantile, from the smallest loss up."""
        size = len(self.total)
        rank = rank_at(size, self.settings.confidence)
        ranks = min(ranks, size - rank, rank - 1)
        low, high = self.ascending[[rank - 1 - ranks, rank - 1 + ranks]]
        near = np.flatnonzero((self.total >= low) & (self.total <= high))
        return near[np.argsort(self.total[near], kind="stable")]

    @cached_property
    def window(self) -> Positions:
        return self.around(simulated.reach(len(self.total), self.settings.confidence))

    @cached_property
    def allocation(self) -> dict[str, float]:
        """Euler's: each risk's mean unexpected loss near the quantile, scaled to sum to the SCR."""
        parts = {
            risk: float(values[self.window].mean()) - self.standalone[risk].mean
            for risk, values in self.losses.items()
        }
        whole = float(self.total[self.window].mean()) - self.capital.mean
        if self.settings.total:
            parts[INTERACTION] = whole - sum(parts.values())
        return {risk: part * self.capital.scr / whole for risk, part in parts.items()}

    @cached_property
    def ranking(self) -> list[str]:
        return sorted(self.losses, key=lambda risk: -self.allocation[risk])

    def convergence(self, rng: np.random.Generator) -> dict[int, Capital]:
        """On growing random subsets, so that the order of the rows plays no part."""
        shuffled, confidence = rng.permutation(self.ascending), self.settings.confidence
        size = len(shuffled)
        sizes = np.geomspace(min(max(size / 100, 2 / (1 - confidence)), size), size, 10)
        return {
            int(n): capital_of(np.sort(shuffled[: int(n)]), confidence)
            for n in np.unique(sizes.round())
        }


def _of_risk(confidence: float, losses: Floats) -> tuple[Capital, bool, Marks | None]:
    """Its capital, whether it varies, and the scenarios in its upper half and in its tail."""
    ordered = simulated.ordered_above(losses, min(confidence, TAIL))
    middle, tail = (ordered[rank_at(len(losses), level) - 1] for level in (0.5, TAIL))
    marks = simulated.as_bits(losses > middle), simulated.as_bits(losses > tail)
    return (
        capital_of(ordered, confidence),
        ordered.min() < ordered[-1],
        marks if tail < ordered[-1] else None,
    )


def _total(settings: ModelOutput, table: DataTable) -> Floats:
    total = np.zeros(len(table))
    for column in [settings.total] if settings.total else settings.risks:
        total += table.numbers(column).to_numpy()
    return total


def _pairs(marks: dict[str, Marks], size: int) -> list[Pair]:
    if len(marks) < 2:
        return []
    halves, tails = map(simulated.joint_counts, zip(*marks.values(), strict=True))
    correlations = simulated.gaussian_correlations(halves / size)
    gaussian = size * simulated.both_above(np.diag(tails) / size, correlations)
    names = list(marks)
    return [
        Pair(
            f"{names[i]} and {names[j]}",
            float(correlations[i, j]),
            float(tails[i, j]),
            float(gaussian[i, j]),
            float(min(tails[i, i], tails[j, j])),
        )
        for i, j in zip(*np.triu_indices(len(names), 1), strict=True)
    ]
