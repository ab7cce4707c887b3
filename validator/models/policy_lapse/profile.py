"""The policy that `probability` is for, and its probability in each policy year."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from validator.base import text
from validator.base.errors import StudyError, suggest
from validator.data.expressions import evaluate
from validator.data.syntax import columns_of
from validator.data.table import DataTable
from validator.models.policy_lapse.experience import Experience, level_index
from validator.stats.arrays import Floats, sums
from validator.stats.terms import Covariates


@dataclass(frozen=True)
class Profile:
    """A term that the study leaves out takes its reference level or its median.

    One that the policy year determines, such as a spike in year 5, follows the policy year.
    """

    experience: Experience
    given: dict[str, float]

    @classmethod
    def of(cls, experience: Experience) -> Profile:
        settings, levels, given = experience.settings, experience.covariates.levels, {}
        for key, value in settings.profile.items():
            if (name := settings.spelt(key)) is None:
                advice = suggest(key, settings.variables, "terms")
                raise StudyError(
                    f"'{key}' is not a term of this model.", advice, key=("profile", key)
                )
            if name in levels:
                value = (
                    int(value) if name in settings.indicators and isinstance(value, bool) else value
                )
                given[name] = float(level_index(value, list(levels[name]), ("profile", key)))
            elif isinstance(value, int | float) and np.isfinite(value):
                given[name] = float(value)
            else:
                raise StudyError(
                    f"'{value}' is not valid here.", "Give a number.", key=("profile", key)
                )
        return cls(experience, given)

    @cached_property
    def row(self) -> Covariates:
        return self._completed({name: np.array([value]) for name, value in self.given.items()}, 1)

    @cached_property
    def years(self) -> Covariates | None:
        """The profile at each of the groups that `Experience.by` forms of the policy year."""
        experience, name = self.experience, self.experience.policy_year
        if name is None:
            return None
        groups, labels = experience.by(name)
        values = sums(groups, experience.exposure * experience.covariates.values[name]) / sums(
            groups, experience.exposure
        )
        fixed = {n: np.full(len(labels), v) for n, v in self.given.items() if not self._follows(n)}
        return self._completed(fixed | {name: values.round(9)}, len(labels))

    def described(self) -> dict[str, str]:
        levels = self.experience.covariates.levels
        return {
            name: levels[name][int(value[0])] if name in levels else text.exact(float(value[0]), 4)
            for name, value in self.row.values.items()
        }

    def _completed(self, given: Mapping[str, Floats], rows: int) -> Covariates:
        experience, covariates = self.experience, self.experience.covariates
        values = {
            name: given.get(name, np.full(rows, self._usual(name))) for name in covariates.values
        }
        for name in (name for name in values if name not in given):
            if self._is_computable(name):
                values[name] = self._indicator(name, values, rows)
            elif self._follows(name) and experience.policy_year:
                year = experience.policy_year
                nearest = np.abs(covariates.values[year] - values[year][:, None]).argmin(axis=1)
                values[name] = covariates.values[name][nearest]
        return Covariates(values, rows, covariates.levels)

    def _usual(self, name: str) -> float:
        experience = self.experience
        if name in experience.references:
            return float(experience.references[name])
        values = experience.covariates.values[name]
        order = np.argsort(values)
        mass = experience.exposure[order].cumsum()
        return float(values[order[np.searchsorted(mass, mass[-1] / 2)]])

    def _follows(self, name: str) -> bool:
        year, values = self.experience.policy_year, self.experience.covariates.values
        if year in (None, name) or name not in self.experience.covariates.levels:
            return False
        codes = np.unique(values[year or ""], return_inverse=True)[1]
        pairs = len(np.unique(codes * 1000 + values[name]))
        # Where every policy year occurs once, any factor would seem to follow it.
        repeated = (
            codes.max() + 1 < len(codes)
            or name in self.experience.settings.indicators
            or len(values) == 2
        )
        return bool(pairs == codes.max() + 1 and repeated and np.ptp(values[name]))

    def _is_computable(self, name: str) -> bool:
        settings = self.experience.settings
        return name in settings.indicators and all(
            map(settings.spelt, columns_of(settings.indicators[name]))
        )

    def _indicator(self, name: str, values: Mapping[str, Floats], rows: int) -> Floats:
        levels = self.experience.covariates.levels
        frame = pd.DataFrame(
            {n: np.array(levels[n])[v.astype(int)] if n in levels else v for n, v in values.items()}
        )
        table = DataTable("profile", "the profile", frame, np.arange(1, rows + 1))
        holds = evaluate(self.experience.settings.indicators[name], table, condition=True).values
        return np.asarray(holds.fillna(False), dtype=float)
