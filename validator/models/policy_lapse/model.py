"""The fitted model, its uncertainty, and its odds ratios."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from validator.base.errors import NotApplicable
from validator.base.evidence import TestResult
from validator.models.kind import attempt
from validator.models.policy_lapse.experience import Experience
from validator.models.policy_lapse.formula import Formula
from validator.stats import binomial_fit
from validator.stats.additive import AdditiveFit, fit_additive
from validator.stats.arrays import Floats, Positions
from validator.stats.terms import Covariates

Z = float(special.ndtri(0.975))
# A standard error of the log-odds above this means that the estimate has run off.
UNBOUNDED = 30


@dataclass(frozen=True)
class Estimate:
    """With binomial 95% limits, and those that allow for dispersion or clusters if they apply."""

    value: float | None = None
    limits: tuple[float, float] | None = None
    adjusted: tuple[float, float] | None = None

    @property
    def deciding(self) -> tuple[float | None, float | None]:
        return self.adjusted or self.limits or (None, None)


@dataclass(frozen=True)
class Model:
    experience: Experience
    formula: Formula
    design: Floats
    fit: AdditiveFit
    significance: float

    @classmethod
    def of(cls, experience: Experience, significance: float) -> Model:
        formula, design = Formula.of(experience)
        fit = fit_additive(experience.events, experience.exposure, design, formula.penalties)
        return cls(experience, formula, design, fit, significance)

    @cached_property
    def variances(self) -> Floats:
        return self.experience.exposure * self.fit.fitted * (1 - self.fit.fitted)

    @cached_property
    def overdispersion(self) -> TestResult:
        leverage = self.variances * ((self.design @ self.fit.covariance) * self.design).sum(axis=1)
        counts = self.experience.events, self.experience.exposure, self.fit.fitted
        return attempt(lambda: binomial_fit.overdispersion(*counts, leverage, self.significance))

    @property
    def dispersion(self) -> float:
        """The factor on binomial variances: 1 unless the test of overdispersion rejects."""
        test = self.overdispersion
        return test.statistic or 1.0 if test.rejects(self.significance) else 1.0

    @property
    def clusters(self) -> int:
        name = self.experience.settings.cluster
        return len(self.experience.breakdowns[name].labels) if name else 0

    @cached_property
    def adjusted_covariance(self) -> Floats | None:
        fit, name = self.fit, self.experience.settings.cluster
        if not name:
            return self.dispersion * fit.covariance if self.dispersion > 1 else None
        if self.clusters < 2:
            raise NotApplicable(f"Clustering needs at least two values of {name}.")
        split = self.experience.breakdowns[name]
        scores = (split.events - split.exposure * fit.fitted) @ self.design
        scores -= scores.mean(axis=0)
        meat = scores.T @ scores * self.clusters / (self.clusters - 1) + np.diag(fit.penalty)
        return np.asarray(fit.covariance @ meat @ fit.covariance)

    @property
    def covariance(self) -> Floats:
        """The one that decides."""
        return self.fit.covariance if self.adjusted_covariance is None else self.adjusted_covariance

    def refit(self, columns: Positions, penalised: bool = True) -> AdditiveFit:
        """On some of the columns, with the smoothness as fitted or with none."""
        penalty = self.fit.penalty[columns] * penalised
        information = self.fit.information[columns]
        near = np.linalg.solve(
            information[:, columns] + np.diag(penalty + 1e-6), information @ self.fit.coefficients
        )
        return fit_additive(
            self.experience.events,
            self.experience.exposure,
            self.design[:, columns],
            (),
            penalty,
            near,
        )

    @cached_property
    def straight(self) -> tuple[Positions, AdditiveFit] | None:
        """The GLM that has a line for each smooth, with its columns."""
        if not len(self.formula.penalised):
            return None
        columns = np.setdiff1d(np.arange(self.design.shape[1]), self.formula.penalised)
        return columns, self.refit(columns)

    def estimate(self, contrast: Floats, odds: bool = False) -> Estimate:
        """A combination of the coefficients, as an odds ratio or as a probability."""
        centre = float(contrast @ self.fit.coefficients)

        def back(value: float) -> float:
            return float(np.exp(min(value, 700)) if odds else special.expit(value))

        def limits(covariance: Floats, reach: float) -> tuple[float, float]:
            error = np.sqrt(max(float(contrast @ covariance @ contrast), 0))
            return back(centre - reach * error), back(centre + reach * error)

        if contrast @ self.fit.covariance @ contrast > UNBOUNDED**2:
            return Estimate(None if odds else float(round(back(centre))))
        reach = float(special.stdtrit(self.clusters - 1, 0.975)) if self.clusters > 1 else Z
        adjusted = (
            None if self.adjusted_covariance is None else limits(self.adjusted_covariance, reach)
        )
        return Estimate(back(centre), limits(self.fit.covariance, Z), adjusted)

    def probabilities(self, rows: Covariates) -> list[Estimate]:
        return [self.estimate(row) for row in self.formula.matrix(rows)]

    @cached_property
    def odds_ratios(self) -> dict[str, dict[str, Estimate]]:
        """By term and level. A linear term has the level '', and its ratio is per unit."""
        found: dict[str, dict[str, Estimate]] = {}
        unit = np.eye(self.design.shape[1])
        for block in self.formula.blocks:
            if block.kind in ("factor", "linear", "interaction"):
                places = self.formula.columns(block)
                found[block.term] = {
                    label: self.estimate(unit[places[i]] / block.scale, odds=True)
                    if i in places
                    else Estimate()
                    for i, label in enumerate(block.labels)
                }
        return found

    def effective_df(self, term: str) -> float:
        return float(self.fit.effective_df[self.formula.of_term(term)].sum())
