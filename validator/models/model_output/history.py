"""Past forecasts against outcomes, and the attribution of profit and loss."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from validator.base import text
from validator.base.errors import NotApplicable
from validator.base.evidence import Diagnosis, Effect, TestResult
from validator.data.table import DataTable
from validator.models.kind import Context, attempt
from validator.models.model_output.settings import Attribution, Backtest, Forecasts
from validator.stats.arrays import Floats, Mask
from validator.stats.exceptions import christoffersen, kupiec, uniformity
from validator.stats.simulated import rank_at

_TOO_FEW = Diagnosis(
    title="Losses exceed their forecast too seldom",
    why="The forecasts are wider than experience, so the model may misdirect decisions.",
    remedy="Document the margin of prudence, or recalibrate.",
)


def _in_time_order(table: DataTable, period: str) -> tuple[DataTable, list[str]]:
    found = table.periods(period)
    if len(np.unique(found.ordinal)) == len(table):
        order = np.argsort(found.ordinal)
        return table.take(order), [found.label(value) for value in found.ordinal[order]]
    # Days or weeks.
    table = table.take(np.argsort(table.dates(period).to_numpy(), kind="stable"))
    return table, table.labels(period).tolist()


@dataclass(frozen=True)
class Track:
    """The record of the total, or of one risk."""

    realised: Floats
    forecast: Floats
    percentiles: Floats | None

    @classmethod
    def of(cls, roles: Forecasts, table: DataTable) -> Track:
        values = {role: table.numbers(name).to_numpy() for role, name in roles.roles().items()}
        return cls(values["realised"], values["forecast"], values.get("percentile"))

    @property
    def exceptions(self) -> Mask:
        return self.realised > self.forecast


@dataclass(frozen=True)
class History:
    periods: list[str]
    level: float
    total: Track
    risks: dict[str, Track]

    @classmethod
    def of(cls, settings: Backtest, confidence: float, context: Context) -> History:
        table, periods = _in_time_order(context.tables[settings.data], settings.period)
        if not periods:
            raise NotApplicable(f"The table {settings.data} has no rows.")
        risks = {name: Track.of(roles, table) for name, roles in settings.risks.items()}
        return cls(periods, settings.level or confidence, Track.of(settings, table), risks)

    @property
    def expected(self) -> float:
        return len(self.periods) * (1 - self.level)

    def said(self, track: Track) -> str:
        return (
            f"The loss exceeded its {text.level(self.level)} forecast in {track.exceptions.sum()} "
            f"of {text.count(len(self.periods), 'period')}; "
            f"{text.exact(self.expected, 2)} would be expected."
        )

    def tests(self, context: Context) -> dict[str, TestResult]:
        tests = self._of_track(self.total, context)
        for risk, track in self.risks.items():
            tests |= {
                f"{name}_by_risk.{risk}": test
                for name, test in self._of_track(track, context).items()
                if test.outcome != "not_applicable"
            }
        return tests

    def _of_track(self, track: Track, context: Context) -> dict[str, TestResult]:
        power = context.significance, context.power_samples, context.rng("back-test")

        def clustering() -> TestResult:
            repeats = (track.exceptions[1:] & track.exceptions[:-1]).sum()
            return christoffersen(track.exceptions, *power).with_(
                reason=f"Of {track.exceptions.sum()} exceptions, {repeats} came right after "
                "another."
            )

        def evenness() -> TestResult:
            if track.percentiles is None:
                raise NotApplicable("The study names no column of percentiles.")
            outer = float(np.mean(np.abs(track.percentiles - 0.5) > 0.4))
            return uniformity(track.percentiles, *power).with_(
                reason=f"The mean percentile is {text.percent(track.percentiles.mean(), 0)}, and "
                f"{text.percent(outer, 0)} of the outcomes fall in the outer 20% of their forecast."
            )

        return {
            "kupiec": attempt(lambda: self._count(track, context.significance)),
            "christoffersen": attempt(clustering),
            "percentile_uniformity": attempt(evenness),
        }

    def _count(self, track: Track, significance: float) -> TestResult:
        count, size = int(track.exceptions.sum()), len(self.periods)
        test = kupiec(count, size, self.level, significance).with_(reason=self.said(track))
        if count < self.expected:
            prudent = Effect(description="", harmless="The error is on the prudent side.")
            return test.with_(effect=prudent, diagnosis=_TOO_FEW)
        if (track.forecast <= 0).any():
            return test
        rise = np.sort(track.realised / track.forecast)[rank_at(size, self.level) - 1] - 1
        said = f"Forecasts {text.percent(rise, 0)} higher would have given the expected number."
        return test.with_(effect=Effect(description=said, relative=rise))


@dataclass(frozen=True)
class Explained:
    periods: list[str]
    total: Floats
    risks: dict[str, Floats]

    @classmethod
    def of(cls, settings: Attribution, context: Context) -> Explained:
        table, periods = _in_time_order(context.tables[settings.data], settings.period)
        total = table.numbers(settings.total).to_numpy()
        if not total.any():
            raise NotApplicable(f"The table {settings.data} has no profit or loss to attribute.")
        return cls(periods, total, {r: table.numbers(r).to_numpy() for r in settings.risks})

    @property
    def unexplained(self) -> Floats:
        return np.asarray(self.total - sum(self.risks.values()))

    @property
    def unexplained_share(self) -> float:
        """By size, so that errors of opposite sign do not cancel."""
        return float(np.abs(self.unexplained).sum() / np.abs(self.total).sum())

    def test(self) -> TestResult:
        worst = int(np.abs(self.unexplained).argmax())
        return TestResult(
            statistic=self.unexplained_share,
            statistic_style="percent:1",
            observations=len(self.periods),
            reason=f"The risks leave {text.percent(self.unexplained_share, 1)} of the profits and "
            f"losses unexplained, and most in {self.periods[worst]}: "
            f"{text.money(self.unexplained[worst])}.",
        )
