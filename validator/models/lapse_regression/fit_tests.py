"""Tests of the fitted regression, each with its power and its effect on the stresses."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from validator.base import text
from validator.base.errors import FitError, NotApplicable
from validator.base.evidence import Effect, TestResult
from validator.models.kind import attempt, verdict
from validator.models.lapse_regression.model import Model
from validator.stats import diagnostics
from validator.stats.arrays import need, with_intercept
from validator.stats.correlation import autocorrelations, ljung_box
from validator.stats.power import PowerStudy
from validator.stats.regression import Forecast, fit_gaussian, likelihood_ratio

# With fewer, the estimated variance is too often a small fraction of the true one.
_FEWEST_DF = 5
NO_ERROR = "The fit is exact, which leaves no error to test."


@dataclass(frozen=True)
class FitTests:
    model: Model
    ljung_box_lags: int | None
    power: PowerStudy

    def run(self) -> dict[str, TestResult]:
        on_errors: dict[str, Callable[[], TestResult]] = {
            "ljung_box_residuals": self._residual_independence,
            "breusch_pagan": partial(self._constant_variance, studentised=True),
            "breusch_pagan_classic": partial(self._constant_variance, studentised=False),
            "shapiro_wilk": self._normality,
            "reset": self._linearity,
            "outliers": self._outliers,
            "influence": self._influence,
            **{f"lrt.{name}": partial(self._lrt, i) for i, name in enumerate(self.model.lags)},
            "stress_range": self._stress_range,
        }
        tests = {
            "vif": attempt(self._collinearity),
            "ljung_box_response": attempt(self._response_independence),
        }
        if self.model.fit.exact:
            skipped = TestResult(outcome="not_applicable", reason=NO_ERROR)
            return tests | dict.fromkeys(on_errors, skipped)
        return tests | {name: attempt(test) for name, test in on_errors.items()}

    def _collinearity(self) -> TestResult:
        factors = diagnostics.variance_inflation(self.model.fit.predictors)
        names = [
            n for n, f in zip(self.model.lags, factors, strict=True) if np.isclose(f, factors.max())
        ]
        return TestResult(
            statistic=factors.max(),
            observations=self.model.fit.observations,
            reason=f"The largest variance inflation factor is {text.number(factors.max())}, "
            f"for {text.listing(names)}.",
        )

    def _response_independence(self) -> TestResult:
        response = self.model.fit.response
        test = ljung_box(response, self.ljung_box_lags)
        return (
            self.power.ljung_box(len(response), test.settings["lags"])
            .of(test)
            .with_(
                reason=self._correlated("lapse rates", response), decided_by="ljung_box_residuals"
            )
        )

    def _residual_independence(self) -> TestResult:
        model, fit = self.model, self.model.fit
        test = ljung_box(fit.residuals, self.ljung_box_lags)
        own = [lag for name, lag in model.terms if name in model.history.aliases]
        wider = [*model.terms, (model.history.response_name, max(own, default=0) + 1)]
        return (
            self.power.ljung_box(fit.observations, test.settings["lags"], fit)
            .of(test)
            .with_(
                reason=self._correlated("residuals", fit.residuals),
                effect=self._effect(
                    "With the earlier lapse rate as a further predictor",
                    lambda: model.respecified(wider).forecast,
                ),
            )
        )

    def _correlated(self, what: str, series: np.ndarray) -> str:
        first = text.fixed(autocorrelations(series, 1)[0], 2)
        return (
            f"The {what} of neighbouring {self.model.history.unit}s have a correlation of {first}."
        )

    def _constant_variance(self, studentised: bool) -> TestResult:
        fit = self.model.fit
        test = diagnostics.breusch_pagan(fit, studentised)
        halves = np.array_split(fit.residuals[np.argsort(fit.fitted)], 2)
        low, high = (text.points(np.sqrt(np.mean(half**2))) for half in halves)
        test = (
            self.power.breusch_pagan(fit, studentised)
            .of(test)
            .with_(
                reason=f"The typical residual is {low} where the fitted rate is low, and {high} "
                "where it is high."
            )
        )
        if not studentised:
            return test.with_(decided_by="breusch_pagan")
        return test.with_(
            effect=self._effect("With a variance that follows the predictors", self._weighted)
        )

    def _weighted(self) -> Forecast:
        """Harvey's (1976) multiplicative model, with weight 1 at the point to forecast."""
        fit = self.model.fit
        design = with_intercept(fit.predictors - self.model.point)
        squares = np.log(fit.residuals**2 + 0.02 * fit.dispersion)
        slopes = np.linalg.lstsq(design, squares)[0][1:]
        weights = np.exp(np.clip(-design[:, 1:] @ slopes, -20, 20))
        return fit_gaussian(fit.response, fit.predictors, fit.link, weights).forecast(
            self.model.point
        )

    def _normality(self) -> TestResult:
        fit = self.model.fit
        need(len(fit.coefficients) + 3, fit.observations, "The Shapiro-Wilk test")
        test = diagnostics.shapiro_wilk(fit.residuals)
        z = (fit.residuals - fit.residuals.mean()) / fit.residuals.std()
        return (
            self.power.shapiro_wilk(fit)
            .of(test)
            .with_(
                reason=f"The residuals have a skewness of {text.fixed(np.mean(z**3), 2)} and a "
                "kurtosis "
                f"of {text.fixed(np.mean(z**4), 2)}; a normal distribution has 0 and 3."
            )
        )

    def _linearity(self) -> TestResult:
        fit = self.model.fit
        test = diagnostics.reset(fit)
        added, df = test.degrees, test.df_denominator or 1
        gain = 1 - 1 / (1 + (test.statistic or 0) * added / df)

        def curved() -> Forecast:
            x = np.vstack([fit.predictors, self.model.point])
            index = with_intercept(x) @ fit.coefficients
            x = np.column_stack([x, (index - index.mean()) ** 2])
            return fit_gaussian(fit.response, x[:-1], fit.link).forecast(x[-1])

        return (
            self.power.reset(fit, int(added))
            .of(test)
            .with_(
                reason=f"A curve would explain {text.percent(gain, 0)} of the remaining variance.",
                effect=self._effect("With a squared term", curved),
            )
        )

    def _outliers(self) -> TestResult:
        fit = self.model.fit
        test = diagnostics.outlier_test(fit)
        row = int(np.abs(diagnostics.influence(fit).studentised).argmax())
        return (
            self.power.outlier(fit)
            .of(test)
            .with_(
                reason=f"The most unusual {self.model.history.unit} is {self.model.periods[row]}: "
                f"{text.percent(fit.response[row])} against a fitted "
                f"{text.percent(fit.fitted[row])}.",
                effect=self._without(row),
            )
        )

    def _influence(self) -> TestResult:
        found = diagnostics.influence(self.model.fit)
        if found.leverage.max() > 1 - 1e-10:
            alone = self.model.periods[int(found.leverage.argmax())]
            return verdict(False, f"A coefficient rests on {alone} alone.")
        row = int(found.cooks_distance.argmax())
        distance = found.cooks_distance[row]
        return TestResult(
            statistic=distance,
            observations=self.model.fit.observations,
            reason=f"{self.model.periods[row]} has the largest Cook's distance, "
            f"{text.number(distance)}.",
            effect=self._without(row),
        )

    def _without(self, row: int) -> Effect | None:
        return self._effect(f"Without {self.model.periods[row]}", partial(self.model.without, row))

    def _lrt(self, column: int) -> TestResult:
        model = self.model
        name = model.terms[column][0]
        reduced = model.respecified([t for t in model.terms if t[0] != name], start=model.start)
        shares = [text.percent(m.fit.r_squared, 0) for m in (model, reduced)]
        test = likelihood_ratio(model.fit, reduced.fit)
        return (
            self.power.predictor(model.fit, column)
            .of(test)
            .with_(
                reason=f"Without {name}, the variance explained goes from {shares[0]} to "
                f"{shares[1]}.",
                effect=model.effect(f"Without {name}", reduced.forecast),
            )
        )

    def _stress_range(self) -> TestResult:
        model = self.model
        low, high = model.forecast.prediction_interval(model.confidence)
        span = f"The prediction interval runs from {text.percent(low)} to {text.percent(high)}"
        stresses = text.listing(map(text.percent, model.stresses))
        return verdict(0 <= low <= high <= 1, f"{span}, and the stresses are {stresses}.")

    def _effect(self, change: str, refit: Callable[[], Forecast]) -> Effect | None:
        try:
            return self.model.effect(change, refit())
        except FitError:
            # An unknown effect counts as material.
            return None


def measurable_error(model: Model) -> TestResult:
    if model.fit.exact:
        constant = np.ptp(model.fit.response) <= 1e-10 * np.abs(model.fit.response).max()
        cause = "is constant" if constant else "is an exact function of the predictors"
        return verdict(False, f"The lapse rate {cause} over the fitted periods.")
    spread = text.points(np.sqrt(model.fit.dispersion))
    return verdict(True, f"The error has a standard deviation of {spread}.")


def need_error(model: Model) -> None:
    if model.fit.exact:
        raise NotApplicable(NO_ERROR)


def sample_size(model: Model) -> TestResult:
    fit = model.fit
    return verdict(
        fit.df >= _FEWEST_DF,
        f"{fit.observations} observations and {len(fit.coefficients)} coefficients leave "
        f"{text.count(fit.df, 'degree')} of freedom; at least {_FEWEST_DF} are needed.",
    )
