"""The model against rivals, against the past, and against the loss of one period."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from validator.base import text
from validator.base.errors import FitError, NotApplicable
from validator.base.evidence import TestResult
from validator.models.kind import attempt
from validator.models.lapse_regression.fit_tests import need_error
from validator.models.lapse_regression.model import Model, Term
from validator.models.lapse_regression.screening import Screening
from validator.stats import backtest
from validator.stats.power import Power, PowerStudy
from validator.stats.regression import Forecast, Link, fit_gaussian

_BREACH_MULTIPLE = 5


@dataclass(frozen=True)
class Rival:
    """`baseline` is the model under review on the rival's rows, so that the criteria compare."""

    change: str
    model: Model
    baseline: Model

    @property
    def aic_gain(self) -> float:
        return self.baseline.fit.aic - self.model.fit.aic

    @property
    def bic_gain(self) -> float:
        return self.baseline.fit.bic - self.model.fit.bic


@dataclass(frozen=True)
class Origin:
    """A period as forecast from those before it."""

    row: int
    actual: float
    naive: float
    forecast: Forecast


@dataclass(frozen=True)
class Challenges:
    model: Model
    rivals: list[Rival] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    # The forecast without each period, where it can be made.
    left_out: dict[str, Forecast] = field(default_factory=dict)

    @classmethod
    def of(cls, model: Model, screening: Screening) -> Challenges:
        if model.fit.exact:
            return cls(model)
        left_out = {}
        for row, period in enumerate(model.periods):
            with contextlib.suppress(FitError):
                left_out[period] = model.without(row)
        return cls(model, [*_rivals(model, screening)], [*_origins(model)], left_out)

    def tests(self, power: PowerStudy) -> dict[str, TestResult]:
        return {
            "rivals": attempt(self._against_rivals),
            "backtest": attempt(lambda: self._against_naive(power)),
            "backtest_coverage": attempt(lambda: self._coverage(power.significance)),
            "stress_stability": attempt(self._stability),
        }

    @property
    def errors(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the model, and of the naive forecast."""
        ours = [origin.actual - origin.forecast.mean for origin in self.origins]
        return np.array(ours), np.array([origin.actual - origin.naive for origin in self.origins])

    @property
    def root_mean_squares(self) -> list[float]:
        return [float(np.sqrt(np.mean(errors**2))) for errors in self.errors]

    def breached(self, origin: Origin) -> bool:
        down, up = self.model.stresses_of(origin.forecast)
        return not down <= origin.actual <= up

    def _against_rivals(self) -> TestResult:
        need_error(self.model)
        if not self.rivals:
            raise NotApplicable("No rival could be fitted.")
        best = max(self.rivals, key=lambda rival: rival.aic_gain)
        side = "better" if best.aic_gain > 0 else "worse"
        return TestResult(
            statistic=best.aic_gain,
            statistic_style="fixed:1",
            observations=best.model.fit.observations,
            settings={"rivals": len(self.rivals)},
            reason=f"The best of {text.count(len(self.rivals), 'rival')} ({best.change}) is "
            f"{text.fixed(abs(best.aic_gain), 1)} points of AIC {side}.",
            effect=self.model.effect("Under that rival", best.model.forecast),
        )

    def _against_naive(self, power: PowerStudy) -> TestResult:
        need_error(self.model)
        test = backtest.diebold_mariano(*self.errors)
        ours, naive = map(text.points, self.root_mean_squares)
        return (
            power.diebold_mariano(len(self.origins))
            .of(test)
            .with_(
                reason=f"Over {len(self.origins)} forecasts the typical error is {ours}, against "
                f"{naive} for repeating the last rate."
            )
        )

    def _coverage(self, significance: float) -> TestResult:
        need_error(self.model)
        trials, nominal = len(self.origins), 2 * (1 - self.model.confidence)
        breaches = [self.model.periods[o.row] for o in self.origins if self.breached(o)]
        test = backtest.breach_test(len(breaches), trials, nominal)
        chance = backtest.breach_power(trials, nominal, _BREACH_MULTIPLE * nominal, significance)
        when = f" ({text.listing(breaches, 5)})" if breaches else ""
        return (
            Power(chance, "breaches five times as frequent as intended")
            .of(test)
            .with_(
                reason=f"The lapse rate fell outside the stresses in {len(breaches)} of {trials} "
                f"forecasts{when}; {text.fixed(trials * nominal, 2)} would be expected."
            )
        )

    def _stability(self) -> TestResult:
        need_error(self.model)
        if not self.left_out:
            raise NotApplicable("The model cannot be fitted with one period fewer.")
        period = max(self.left_out, key=lambda p: self.model.movement(self.left_out[p]))
        effect = self.model.effect(f"Without {period}", self.left_out[period])
        return TestResult(
            statistic=effect.relative,
            statistic_style="percent:0",
            observations=len(self.left_out),
            reason=f"Leaving out {period} moves a stress most, by "
            f"{text.formatted(effect.relative, 'percent:0')} of the shock.",
            effect=effect,
        )


def _rivals(model: Model, screening: Screening) -> Iterator[Rival]:
    for change, terms, link in _specifications(model, screening):
        with contextlib.suppress(FitError):
            rival = model.respecified(terms, link, model.start)
            same_rows = rival.start == model.start
            baseline = model if same_rows else model.respecified(model.terms, start=rival.start)
            # With one or two residual degrees of freedom, any AIC is luck.
            if rival.fit.df > 2 and not (rival.fit.exact or baseline.fit.exact):
                yield Rival(change, rival, baseline)


def _specifications(model: Model, screening: Screening) -> Iterator[tuple[str, list[Term], Link]]:
    terms, link, history = list(model.terms), model.fit.link, model.history
    yield "no predictor", [], link
    for name, lag in terms:
        others = [term for term in terms if term[0] != name]
        if others:
            yield f"without {name}", others, link
        for moved in filter(None, (lag - 1, lag + 1)):
            yield f"lag {moved} for {name}", [*others, (name, moved)], link
    if not history.aliases & set(model.lags):
        yield "with the previous lapse rate", [*terms, (history.response_name, 1)], link
    for name in screening.shortlist:
        if name not in model.lags:
            lag = screening.with_response[name].lag
            yield f"with {name} at lag {lag}", [*terms, (name, lag)], link
    other: Link = "logit" if link == "identity" else "identity"
    yield f"{other} link", terms, other


def _origins(model: Model) -> Iterator[Origin]:
    """An expanding window, from half of the fitted periods."""
    y, x = model.fit.response, model.fit.predictors
    for row in range(max(len(model.terms) + 3, len(y) // 2), len(y)):
        with contextlib.suppress(FitError):
            earlier = fit_gaussian(y[:row], x[:row], model.fit.link)
            yield Origin(row, float(y[row]), float(y[row - 1]), earlier.forecast(x[row]))
