"""Tests of the model's terms: their support, their overlap, and the data behind them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from validator.base import text
from validator.base.errors import NotApplicable
from validator.base.evidence import TestResult
from validator.models.kind import attempt, verdict
from validator.models.policy_lapse.formula import independent
from validator.models.policy_lapse.model import UNBOUNDED, Model
from validator.stats.arrays import Positions, sums
from validator.stats.quadratic_forms import chi_square_power

_THIN_EVENTS = 10
_FEWEST_CLUSTERS = 30
TARGET_POWER = 0.8


def term_tests(model: Model) -> dict[str, TestResult]:
    tests = {
        f"lrt.{term}": attempt(partial(likelihood_ratio, model, term))
        for term in model.formula.terms
    }
    tests |= {"vif": attempt(partial(_collinearity, model))} | _cells(model)
    if model.clusters:
        reason = (
            f"There are {text.count(model.clusters, 'cluster')}; {_FEWEST_CLUSTERS} are needed."
        )
        tests["clusters"] = verdict(model.clusters >= _FEWEST_CLUSTERS, reason)
    needs = Sufficiency.of(model)
    return tests | {
        "sufficiency": verdict(
            needs.power >= TARGET_POWER,
            f"An odds ratio of {needs.odds_ratio:g} between two halves of the portfolio would be "
            "found "
            f"with a chance of {text.formatted(needs.power, 'chance')}. For 80%, the exposure "
            "must be "
            f"{text.fixed(needs.exposure_needed)}; it is "
            f"{text.fixed(model.experience.exposure.sum())}.",
        )
    }


def likelihood_ratio(model: Model, term: str) -> TestResult:
    """Drops the term with its interactions.

    A smooth is tested without its penalty. A test of the penalised fit would have to allow for the
    choice of smoothness, and otherwise rejects too often.
    """
    formula, everything = model.formula, np.arange(model.design.shape[1])
    dropped = formula.places(lambda block: term == block.term or term in block.variables)
    if not len(dropped):
        raise NotApplicable("The term does not vary, or follows from the others.")
    smooth = term in model.experience.settings.smooth
    full, kept = model.fit, np.setdiff1d(everything, dropped)
    if smooth:
        free = independent(model.design, np.empty(0, np.intp))
        full, kept, dropped = (
            model.refit(free, penalised=False),
            np.setdiff1d(free, dropped),
            np.intersect1d(free, dropped),
        )
        if not len(dropped):
            raise NotApplicable("The term follows from the others.")
    reduced = model.refit(kept, penalised=not smooth)
    statistic = max(2 * (full.penalised_log_likelihood - reduced.penalised_log_likelihood), 0.0)
    df, ratio = len(dropped), model.experience.settings.detect_odds_ratio
    test = TestResult(
        statistic=statistic,
        df=df,
        p_value=special.chdtrc(df, statistic),
        observations=len(model.design),
        power=chi_square_power(
            df, np.log(ratio) ** 2 / _typical_variance(model, term), model.significance
        ),
        power_against=f"an odds ratio of {ratio:g} for a typical level, or per standard deviation",
        reason=f"Without it, the deviance rises by {text.fixed(statistic, 1)} on "
        f"{text.count(df, 'degree')} of freedom.",
    )
    return adjusted(test, model, dropped)


def adjusted(test: TestResult, model: Model, columns: Positions | None = None) -> TestResult:
    """A chi-square test, decided by an F test where there is overdispersion or clustering."""
    statistic, df = test.statistic or 0.0, test.degrees
    if model.clusters and columns is not None:
        # Rao and Scott (1984): the mean and spread of the design effects.
        own = np.ix_(columns, columns)
        effects = np.linalg.eigvals(
            np.linalg.solve(model.fit.covariance[own], model.covariance[own])
        ).real
        f, df = statistic / effects.sum(), effects.sum() ** 2 / (effects**2).sum()
        name, below = "clustered", df * (model.clusters - 1)
    elif model.dispersion > 1:
        f, name, below = statistic / df / model.dispersion, "adjusted", model.overdispersion.degrees
    else:
        return test
    return test.with_(
        deciding_test=name, deciding_statistic=f, deciding_p_value=special.fdtrc(df, below, f)
    )


def _typical_variance(model: Model, term: str) -> float:
    own = model.formula.of_term(term)
    own = np.setdiff1d(own, model.formula.penalised)
    if term in model.experience.settings.smooth:
        return float(model.dispersion / model.variances.sum())
    return float(np.median(np.diag(model.covariance)[own])) if len(own) else np.inf


def _collinearity(model: Model) -> TestResult:
    """Fox and Monette's (1992) generalised factor, per degree of freedom, of the main effects."""
    formula, free = (
        model.formula,
        np.setdiff1d(np.arange(1, model.design.shape[1]), model.formula.penalised),
    )
    mains = [b for b in formula.blocks[1:] if b.kind != "interaction"]
    varies = {n for n, v in model.experience.covariates.values.items() if np.ptp(v)}
    if lost := [
        b.term for b in mains if b.term in varies and len(formula.columns(b)) < len(b.labels)
    ]:
        return verdict(
            False,
            f"Part of {text.listing(lost)} follows exactly from the other terms, and is left out.",
        )
    places = {b.term: np.intersect1d(formula.of_term(b.term), free) for b in mains}
    places = {term: own for term, own in places.items() if len(own)}
    if len(places) < 2:
        raise NotApplicable("Collinearity needs at least two terms.")
    used = np.append(0, np.concatenate(list(places.values())))
    covariance = np.linalg.inv(model.fit.information[np.ix_(used, used)] + 1e-9 * np.eye(len(used)))

    def volume(columns: Positions) -> float:
        at = np.flatnonzero(np.isin(used, columns))
        return float(np.linalg.slogdet(covariance[np.ix_(at, at)])[1])

    factors = {
        term: float(
            np.exp(
                (volume(own) + volume(np.setdiff1d(used[1:], own)) - volume(used[1:])) / len(own)
            )
        )
        for term, own in places.items()
    }
    worst = max(factors, key=factors.__getitem__)
    reason = f"The largest variance inflation factor is {text.number(factors[worst])}, for {worst}."
    return TestResult(statistic=factors[worst], reason=reason)


def _cells(model: Model) -> dict[str, TestResult]:
    experience, levels = model.experience, model.experience.covariates.levels
    separated, thin = [], []
    for block in model.formula.blocks[1:]:
        if all(name in levels for name in block.variables):
            codes = np.array(
                [experience.covariates.values[n] for n in block.variables], dtype=np.intp
            ).T
            cells, groups = np.unique(codes, axis=0, return_inverse=True)
            counts = (
                sums(groups.ravel(), values) for values in (experience.events, experience.exposure)
            )
            for cell, events, exposure in zip(cells, *counts, strict=True):
                name = " and ".join(
                    f"{n} = {levels[n][c]}" for n, c in zip(block.variables, cell, strict=True)
                )
                if not 0 < events < exposure:
                    separated.append(
                        f"{name} has {'only' if events else 'no'} events in an exposure of "
                        f"{text.exact(exposure, 4)}"
                    )
                elif events < _THIN_EVENTS:
                    thin.append(f"{name} ({text.exact(events)})")
    runaway = np.flatnonzero(np.diag(model.fit.covariance) > UNBOUNDED**2)
    terms = [
        b.term
        for b in model.formula.blocks[1:]
        if b.kind != "smooth" and set(runaway) & set(model.formula.columns(b).values())
    ]
    if terms and not separated:
        separated = [f"{text.listing(terms)} can tell some events from all other rows"]
    return {
        "separation": verdict(
            not separated,
            f"{text.listing(separated, 6)}."
            if separated
            else "Every level has exposure with and without the event.",
        ),
        "thin_cells": verdict(
            not thin,
            f"Levels with fewer than {_THIN_EVENTS} events: {text.listing(thin, 6) or 'none'}.",
        ),
    }


@dataclass(frozen=True)
class Sufficiency:
    """For a two-sided Wald test of one odds ratio. Its variance falls in step with the exposure."""

    odds_ratio: float
    power: float
    exposure_needed: float

    @classmethod
    def of(cls, model: Model, variance: float | None = None) -> Sufficiency:
        """By default, between two halves of the portfolio."""
        ratio = model.experience.settings.detect_odds_ratio
        if variance is None:
            # The loss of information is taken from the overall level.
            mean = model.variances @ model.design / model.variances.sum()
            variance = 4 * float(mean @ model.covariance @ mean)
        signal = np.log(ratio) ** 2 / variance
        needed = (special.ndtri(1 - model.significance / 2) + special.ndtri(TARGET_POWER)) ** 2
        return cls(
            ratio,
            chi_square_power(1, signal, model.significance),
            float(model.experience.exposure.sum() * needed / signal),
        )

    @classmethod
    def by_term(cls, model: Model) -> dict[str, Sufficiency]:
        variances = {term: _typical_variance(model, term) for term in model.formula.terms}
        return {term: cls.of(model, v) for term, v in variances.items() if 0 < v < UNBOUNDED**2}
