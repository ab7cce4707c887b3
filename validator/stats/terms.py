"""The terms of a formula, and the design matrix that they give."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from validator.base.errors import NotApplicable
from validator.stats.arrays import Floats, Mask, Positions, is_constant
from validator.stats.splines import NaturalSpline


@dataclass(frozen=True)
class Covariates:
    """Columns of one length. Those in `levels` are factors, and hold the index of their level."""

    values: Mapping[str, Floats]
    rows: int
    levels: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def take(self, rows: Mask | Positions) -> Covariates:
        count = int(rows.sum()) if rows.dtype == bool else len(rows)
        return Covariates({name: v[rows] for name, v in self.values.items()}, count, self.levels)


@dataclass(frozen=True)
class Term:
    """One column, linearly or as a spline with `df` degrees of freedom; or the product of two."""

    columns: tuple[str, ...]
    df: int = 1

    def __str__(self) -> str:
        name = " × ".join(self.columns)
        return name if self.df == 1 else f"spline({name}, {self.df})"


@dataclass(frozen=True)
class Design:
    """A formula as set up on the fitted rows.

    `matrix` gives columns that are orthonormal on those rows, so that raw calendar years or sums
    of money cannot spoil a fit. `to_natural` turns their coefficients into those of `names`.
    """

    terms: tuple[Term, ...]
    splines: dict[Term, NaturalSpline]
    names: list[str]
    to_natural: Floats

    @classmethod
    def on(cls, terms: Sequence[Term], rows: Covariates) -> tuple[Design, Floats]:
        """The design, and its matrix on `rows`."""
        splines = {}
        for term in (term for term in terms if term.df > 1):
            values = rows.values[term.columns[0]]
            splines[term] = NaturalSpline.at_quantiles(values, term.df + 1)
            if len(splines[term].knots) <= term.df:
                raise NotApplicable(f"{term} needs more distinct values than the fitted rows have.")
        columns = _columns(terms, splines, rows)
        names, raw = list(columns), np.array(list(columns.values()))
        if rows.rows <= len(names):
            raise NotApplicable(f"{len(names)} coefficients need more than {rows.rows} rows.")
        centre, spread = raw.mean(axis=1), raw.std(axis=1)
        for name, column in list(columns.items())[1:]:
            if is_constant(column):
                raise NotApplicable(f"{name} does not vary over the fitted rows.")
        centre[0], spread[0] = 0, 1
        scaled = (raw - centre[:, None]) / spread[:, None]
        whiten = np.linalg.inv(_triangular_root(scaled, names))
        standardise = np.diag(1 / spread)
        standardise[0] -= centre / spread
        return cls(tuple(terms), splines, names, standardise @ whiten), (whiten.T @ scaled).T

    def matrix(self, rows: Covariates) -> Floats:
        raw = np.array(list(_columns(self.terms, self.splines, rows).values()))
        return np.asarray((self.to_natural.T @ raw).T)

    def __str__(self) -> str:
        return " + ".join(map(str, self.terms)) or "constant"


def _triangular_root(scaled: Floats, names: list[str]) -> Floats:
    """Cholesky's factor of the columns' products, naming the first that adds nothing."""
    products = scaled @ scaled.T / scaled.shape[1]
    root = np.zeros_like(products)
    for i, name in enumerate(names):
        rest = products[i, i:] - root[:i, i] @ root[:i, i:]
        if rest[0] < 1e-12:
            raise NotApplicable(f"{name} is an exact linear function of the other terms.")
        root[i, i:] = rest / np.sqrt(rest[0])
    return np.asarray(root)


def _columns(
    terms: Sequence[Term], splines: Mapping[Term, NaturalSpline], rows: Covariates
) -> dict[str, Floats]:
    def own(name: str) -> dict[str, Floats]:
        if name not in rows.levels:
            return {name: rows.values[name]}
        others = list(enumerate(rows.levels[name]))[1:]
        return {f"{name} = {level}": (rows.values[name] == i) * 1.0 for i, level in others}

    columns: dict[str, Floats] = {"intercept": np.ones(rows.rows)}
    for term in terms:
        if term in splines:
            basis = splines[term].basis(rows.values[term.columns[0]])
            for knot, column in zip(splines[term].knots[1:], basis.T[1:], strict=True):
                columns[f"{term.columns[0]} at {knot:.8g}"] = column
        elif len(term.columns) == 1:
            columns |= own(term.columns[0])
        else:
            first, second = (own(name).items() for name in term.columns)
            columns |= {f"{a} × {b}": x * y for a, x in first for b, y in second}
    return columns
