"""The batched statistics against the libraries, and stated power against plain simulation."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_breuschpagan

from validator.stats import diagnostics, power, unit_root
from validator.stats.arrays import with_intercept
from validator.stats.correlation import ljung_box, ljung_box_statistic
from validator.stats.regression import fit_gaussian, likelihood_ratio

RNG = np.random.default_rng(3)
SAMPLES = RNG.standard_normal((6, 30)).cumsum(axis=1)
X = RNG.standard_normal((40, 2))
FIT = fit_gaussian(X @ [1, 0.5] + RNG.standard_normal(40), X)
PLACE = (FIT.fitted - FIT.fitted.min()) / np.ptp(FIT.fitted)


def test_batched_statistics():
    assert power.kpss_statistic(SAMPLES, 3) == approx(
        [unit_root.kpss(s, 3).statistic for s in SAMPLES]
    )
    for trend in ("none", "constant", "trend"):
        one_by_one = [unit_root.adf(s, 2, trend).statistic for s in SAMPLES]
        assert power.adf_statistic(SAMPLES, 2, trend) == approx(one_by_one)
    assert ljung_box_statistic(SAMPLES, 4) == approx(
        [acorr_ljungbox(s, [4]).lb_stat[4] for s in SAMPLES]
    )
    for robust in (True, False):
        theirs = [het_breuschpagan(s, with_intercept(X[:30]), robust)[0] for s in SAMPLES]
        assert diagnostics.breusch_pagan_statistic(SAMPLES, X[:30], robust) == approx(theirs)


@pytest.mark.parametrize("n", [5, 10, 60])
def test_interpolated_shapiro_wilk(n):
    samples = np.random.default_rng(n).standard_t(3, (500, n))
    exact = [stats.shapiro(sample).pvalue for sample in samples]
    assert power.shapiro_wilk_p_values(samples) == approx(exact, abs=0.01)


def autoregressive(rng):
    noise = rng.standard_normal(90)
    return np.convolve(noise, 0.5 ** np.arange(50))[50:90]


STUDY = power.PowerStudy(np.random.default_rng(4))
CASES = {
    "ljung_box": (STUDY.ljung_box(40, 4, FIT), autoregressive, lambda f: ljung_box(f.residuals, 4)),
    "breusch_pagan": (
        STUDY.breusch_pagan(FIT, True),
        lambda rng: rng.standard_normal(40) * (1 + PLACE),
        diagnostics.breusch_pagan,
    ),
    "outlier": (
        STUDY.outlier(FIT),
        lambda rng: rng.standard_normal(40) + 4 * (np.arange(40) == rng.integers(40)),
        diagnostics.outlier_test,
    ),
    "reset": (
        STUDY.reset(FIT, 2),
        lambda rng: rng.standard_normal(40) + 2 * (2 * PLACE - 1) ** 2 + 50 * FIT.fitted,
        diagnostics.reset,
    ),
    "predictor": (
        STUDY.predictor(FIT, 0),
        lambda rng: rng.standard_normal(40) + 0.5 * X[:, 0] / X[:, 0].std(),
        lambda f: likelihood_ratio(f, fit_gaussian(f.response, X[:, 1])),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_stated_power_is_the_rejection_rate(name):
    stated, faulty, test = CASES[name]
    rng = np.random.default_rng(5)
    rejected = [test(fit_gaussian(faulty(rng), X)).rejects(0.05) for _ in range(500)]
    assert stated.value == approx(np.mean(rejected), abs=0.07)
