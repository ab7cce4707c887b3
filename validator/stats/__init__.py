"""Estimators and tests: arrays in, frozen results out, no input or output."""

from __future__ import annotations

import importlib
from typing import Any

# Imported on first use: some of them load large libraries.
_HOMES = {
    "base.errors": ("FitError", "NotApplicable"),
    "stats.backtest": ("breach_test", "diebold_mariano"),
    "stats.correlation": ("cross_correlation", "ljung_box"),
    "stats.diagnostics": (
        *("breusch_pagan", "influence", "outlier_test", "reset", "shapiro_wilk"),
        "variance_inflation",
    ),
    "stats.exceptions": ("christoffersen", "kupiec", "uniformity"),
    "stats.gpd": ("fit_gpd",),
    "stats.gpd_fit_test": ("anderson_darling",),
    "stats.hill": ("RankedClaims",),
    "stats.splice_search": ("fit_splice",),
    "stats.logistic": ("fit_logistic", "hosmer_lemeshow"),
    "stats.regression": ("fit_gaussian", "likelihood_ratio"),
    "stats.unit_root": ("adf", "kpss"),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"validator.{module}"), name)
    raise AttributeError(f"module 'validator.stats' has no attribute '{name}'")
