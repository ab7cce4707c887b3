"""Everything that the tests, tables, charts and text of a policy-level model draw on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, special

from validator.base.errors import FitError
from validator.models.kind import Context
from validator.models.policy_lapse.assumption import assumed_probabilities
from validator.models.policy_lapse.comparisons import Comparison, HeldOut, in_sample
from validator.models.policy_lapse.experience import Breakdown, Experience
from validator.models.policy_lapse.interactions import Screened, screen
from validator.models.policy_lapse.model import Estimate, Model
from validator.models.policy_lapse.profile import Profile
from validator.models.policy_lapse.settings import PolicyLapse
from validator.stats.arrays import Floats
from validator.stats.binomial_fit import Roc, crude_probability, net_probability
from validator.stats.logistic import Calibration


@dataclass(frozen=True)
class Competing:
    """Per period, at the profile: as seen beside the other exits, and without them."""

    other: float
    crude: float
    net: float

    @property
    def bias(self) -> float:
        return self.crude / self.net - 1 if self.net else 0.0


@dataclass(frozen=True)
class Analysis:
    model: Model
    profile: Profile
    comparisons: dict[str, Comparison]
    held_out: HeldOut | FitError
    assumed: dict[str, Comparison]
    screened: list[Screened]

    @classmethod
    def of(cls, settings: PolicyLapse, context: Context) -> Analysis:
        experience = Experience.of(context.tables[settings.data], settings, context.valuation_date)
        profile, given = Profile.of(experience), assumed_probabilities(experience, context.tables)
        model, assumed = Model.of(experience, context.significance), {}
        if given is not None:
            whole = (
                sparse.csr_array(counts[None])
                for counts in (experience.events, experience.exposure)
            )
            assumed = {"": Comparison.of(Breakdown(["All"], *whole), given)}
            assumed |= {
                n: Comparison.of(experience.breakdown(n), given)
                for n in experience.covariates.values
            }
        held_out: HeldOut | FitError
        try:
            held_out = HeldOut.of(model)
        except FitError as error:
            held_out = error
        return cls(model, profile, in_sample(model), held_out, assumed, screen(model))

    @property
    def experience(self) -> Experience:
        return self.model.experience

    @cached_property
    def probability(self) -> Estimate:
        return self.model.probabilities(self.profile.row)[0]

    @cached_property
    def by_year(self) -> Floats | None:
        """The profile's probability and its two limits, in each policy year."""
        if self.profile.years is None:
            return None
        return np.array(
            [[e.value, *e.deciding] for e in self.model.probabilities(self.profile.years)],
            dtype=float,
        ).T

    @cached_property
    def straight_by_year(self) -> Floats | None:
        if self.model.straight is None or self.profile.years is None:
            return None
        columns, fit = self.model.straight
        return np.asarray(
            special.expit(
                self.model.formula.matrix(self.profile.years)[:, columns] @ fit.coefficients
            )
        )

    @cached_property
    def roc(self) -> Roc:
        return Roc.of(self.experience.events, self.experience.exposure, self.model.fit.fitted)

    def calibration(self, groups: int = 10) -> Calibration:
        return Calibration.of(
            self.experience.events,
            self.experience.exposure,
            self.model.fit.fitted.round(12),
            groups,
        )

    @cached_property
    def competing(self) -> Competing | None:
        """A census cuts exposure at another exit, so its fit is net already. Counts are not."""
        experience, settings = self.experience, self.experience.settings
        fitted = min(self.probability.value or 0.0, 1 - 1e-12)
        if isinstance(settings.other_exits, float):
            other = 1 - (1 - settings.other_exits) ** (1 / settings.per_year)
            if settings.census:
                return Competing(other, crude_probability(fitted, other), fitted)
            # The given probability is net of the event; find the share of it that is seen.
            seen = other
            for _ in range(50):
                seen = crude_probability(other, min(net_probability(fitted, seen), 1 - 1e-12))
            return Competing(other, fitted, net_probability(fitted, seen))
        if experience.other_exits is None:
            return None
        rate = experience.other_exits / float(experience.exposure.sum())
        if settings.census:
            other = float(-np.expm1(-rate))
            return Competing(other, crude_probability(fitted, other), fitted)
        return Competing(rate, fitted, net_probability(fitted, rate))
