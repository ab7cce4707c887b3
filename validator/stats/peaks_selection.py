"""Forward selection of the terms of a peaks-over-threshold model (Biagini et al. 2021, 3.1.3)."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np
from scipy import special

from validator.base.errors import FitError
from validator.stats.peaks import Frequency, Peaks, PeaksFit, Severity
from validator.stats.terms import Covariates, Term

Part = TypeVar("Part", Frequency, Severity)

_MOST_DF = 8
# Exceedances for each parameter, below which no further term is tried.
_EVENTS_PER_PARAMETER = 10


@dataclass(frozen=True)
class Step:
    parameter: str
    change: str
    aic: float | None = None
    statistic: float | None = None
    df: int | None = None
    p_value: float | None = None
    taken: bool = False


@dataclass(frozen=True)
class Search:
    """`drivers` are size and time; `fixed` holds the parameters whose terms the user gave."""

    drivers: Sequence[str]
    controls: Sequence[str] = ()
    fixed: Mapping[str, Sequence[Term]] = field(default_factory=dict)
    significance: float = 0.01
    interactions: bool = True

    def run(self, peaks: Peaks, also: Covariates | None = None) -> tuple[PeaksFit, list[Step]]:
        """A candidate must give a valid shape at every row, and at the rows `also`.

        The scale is searched before the shape, unlike in the paper: the shape is the harder to
        estimate, and would otherwise take up effects that belong to the scale.
        """
        base = [Term((name,)) for name in self.controls]
        terms = {name: list(self.fixed.get(name, base)) for name in ("frequency", "scale", "shape")}
        first = PeaksFit.of(peaks, **terms)
        frequency, severity, steps = first.frequency, first.severity, list[Step]()
        most = len(peaks.excesses) // _EVENTS_PER_PARAMETER

        def with_shape(candidate: list[Term], near: Severity) -> Severity:
            found = Severity.of(peaks, candidate, near.scale.terms, near)
            coefficients = found.fit.coefficients[: len(found.shape.names)]
            for rows in filter(None, (peaks.covariates, also)):
                if (found.shape.matrix(rows) @ coefficients).min() <= -1:
                    raise FitError("The shape falls to -1.")
            return found

        def search(name: str, part: Part, refit: Callable[[list[Term], Part], Part]) -> Part:
            if name in self.fixed:
                return part
            path = _Path(name, terms[name], part, refit, self.significance, most, steps)
            self._walk(path, peaks.covariates if name == "frequency" else peaks.above)
            return path.part

        frequency = search("frequency", frequency, lambda t, near: Frequency.of(peaks, t, near))
        severity = search(
            "scale", severity, lambda t, near: Severity.of(peaks, near.shape.terms, t, near)
        )
        severity = search("shape", severity, with_shape)
        return PeaksFit(peaks, frequency, severity), steps

    def _walk(self, path: _Path[Part], rows: Covariates) -> None:
        path.steps.append(Step(path.parameter, "base model", _aic(path.part), taken=True))
        names = [*self.drivers, *self.controls]
        for name in names:
            if Term((name,)) not in path.terms:
                path.offer(name, [*path.terms, Term((name,))])
            distinct = 0 if name in rows.levels else len(np.unique(rows.values[name]))
            path.offer_spline(name, min(_MOST_DF, distinct - 2))
        for pair in itertools.combinations(names, 2) if self.interactions else ():
            if pair[0] in self.drivers:
                there = {term.columns for term in path.terms}
                mains: list[Term] = [Term((name,)) for name in pair if (name,) not in there]
                path.offer(str(Term(pair)), [*path.terms, *mains, Term(pair)])


@dataclass
class _Path(Generic[Part]):
    parameter: str
    terms: list[Term]
    part: Part
    refit: Callable[[list[Term], Part], Part]
    significance: float
    most_parameters: int
    steps: list[Step]

    def offer(self, change: str, terms: list[Term], found: Part | None = None) -> None:
        found = found or self._fitted(terms)
        if found is None:
            self.steps.append(Step(self.parameter, change))
            return
        df = found.parameters - self.part.parameters
        statistic = max(2 * (found.log_likelihood - self.part.log_likelihood), 0.0)
        p_value = float(special.chdtrc(df, statistic))
        taken = p_value <= self.significance
        self.steps.append(Step(self.parameter, change, _aic(found), statistic, df, p_value, taken))
        if taken:
            self.terms, self.part = terms, found

    def offer_spline(self, name: str, most_df: int) -> None:
        """With the degrees of freedom of lowest AIC, searched until two are no better."""
        others: list[Term] = [term for term in self.terms if term.columns != (name,)]
        best: tuple[int, Part] | None = None
        for df in range(2, most_df + 1):
            if df > (best[0] if best else 1) + 2:
                break
            found = self._fitted([*others, Term((name,), df)])
            if found and _aic(found) < _aic(best[1] if best else self.part):
                best = df, found
        if best:
            spline = Term((name,), best[0])
            self.offer(str(spline), [*others, spline], best[1])

    def _fitted(self, terms: list[Term]) -> Part | None:
        try:
            found = self.refit(terms, self.part)
        except FitError:
            return None
        return found if found.parameters <= self.most_parameters else None


def _aic(part: Frequency | Severity) -> float:
    return 2 * (part.parameters - part.log_likelihood)
