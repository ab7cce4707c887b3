"""The simulation of Biagini et al. (2021), section 2.4, and the coverage of the bootstrap."""

from __future__ import annotations

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from validator.base.errors import FitError
from validator.fixtures.simulate import biagini_panel, pareto_panel
from validator.stats.peaks import Peaks, PeaksFit
from validator.stats.peaks_bootstrap import bootstrap, stratify
from validator.stats.peaks_selection import Search
from validator.stats.terms import Covariates, Term

from measure import show

RUNS = int(sys.argv[1]) if len(sys.argv) > 1 else 20
LEVELS = (0.3, 0.6, 0.9)
PAPER = {
    "classic": (0.854, 0.924, 0.774),
    "joint": (0.038, 0.040, 0.049),
    "individual": (0.046, 0.062, 0.172),
    "one by one": (0.390, None, None),
}
SEARCH = Search(["size", "year"])


def peaks_of(panel: pd.DataFrame, thresholds: pd.Series | float) -> Peaks:
    covariates = Covariates({n: panel[n].to_numpy(float) for n in ("size", "year")}, len(panel))
    return Peaks(
        panel.lapse_rate.to_numpy(), np.zeros(len(panel)) + np.asarray(thresholds), covariates
    )


def errors(fit: PeaksFit, panel: pd.DataFrame) -> np.ndarray:
    """Equation 10, before its mean: at the exceedances."""
    return np.abs(fit.fitted.quantile(0.995) / panel.true_quantile.to_numpy() - 1)[
        fit.peaks.exceeds
    ]


def one_run(seed: int, level: float) -> list[float]:
    panel = biagini_panel(40, seed)
    joint = peaks_of(panel, panel.lapse_rate.quantile(level))
    own = peaks_of(panel, panel.groupby("company").lapse_rate.transform("quantile", level))
    alone = []
    for _, company in panel[panel.company % 10 == 0].groupby("company"):
        try:
            peaks, time = peaks_of(company, company.lapse_rate.quantile(level)), [Term(("year",))]
            alone.extend(errors(PeaksFit.of(peaks, time, [], time), company))
        except FitError:
            continue
    fits = PeaksFit.of(joint), SEARCH.run(joint)[0], SEARCH.run(own)[0]
    return [*(errors(fit, panel).mean() for fit in fits), np.mean(alone) if alone else np.nan]


def covers(panel: pd.DataFrame, threshold: float, seed: int) -> list[bool]:
    """At the latest year of a middling company, with automatic terms."""
    peaks = peaks_of(panel, threshold)
    fit = SEARCH.run(peaks)[0]
    strata = stratify([peaks.covariates.values[name] for name in ("year", "size")], peaks.exceeds)
    draws = bootstrap(fit, strata, 200, np.random.SeedSequence(seed)).draws
    row = np.array([len(panel) // 2 - 1])
    quantiles = fit.at(peaks.covariates.take(row), peaks.thresholds[row], draws).quantile(0.995)
    low, high = np.quantile(quantiles, [0.025, 0.975])
    return [low <= panel.true_quantile[row[0]] <= high]


def lognormal_covers(seed: int) -> list[bool]:
    panel = biagini_panel(23, seed, 320)
    return covers(panel, panel.lapse_rate.quantile(0.8), seed)


if __name__ == "__main__":
    pool = Parallel(-1)
    for index, level in enumerate(LEVELS):
        means = np.mean(pool(delayed(one_run)(seed, level) for seed in range(RUNS)), axis=0)
        for (approach, paper), error in zip(PAPER.items(), means, strict=True):
            target = paper[index] if approach == "joint" else None
            show(
                f"Error at the {level:.0%} threshold, {approach}",
                error,
                target,
                f"paper: {paper[index]}",
            )
    exact = pool(delayed(covers)(pareto_panel(seed=s), 0.05, s) for s in range(15 * RUNS))
    show("Coverage of the 95% interval, Pareto tail", np.mean(exact), detail=f"{len(exact)} panels")
    rough = pool(delayed(lognormal_covers)(seed) for seed in range(10 * RUNS))
    show(
        "Coverage of the 95% interval, lognormal rates",
        np.mean(rough),
        detail=f"{len(rough)} panels",
    )
