"""References are from R 4.2.2, with y, g and r the lagged Serbian series."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from validator.base.errors import NotApplicable
from validator.stats import diagnostics
from validator.stats.backtest import breach_power, breach_test, diebold_mariano
from validator.stats.multiplicity import holm
from validator.stats.regression import fit_gaussian, likelihood_ratio
from validator.stats.unit_root import adf, kpss

from support import serbia

DATA = serbia()
Y = DATA.lapse_rate[2:].to_numpy()
X = np.column_stack([DATA.gdp_growth[:-2], DATA.reference_rate[1:-1]])
FIT = fit_gaussian(Y, X)


def test_diagnostics_agree_with_r():
    # lmtest::resettest(m, power = 2:3)
    reset = diagnostics.reset(FIT)
    assert (reset.statistic, reset.p_value) == approx((0.3021908195, 0.7518059472))
    # max(cooks.distance(m)); min(rstudent(m)); BIC(m)
    assert diagnostics.influence(FIT).cooks_distance.max() == approx(0.4066978819)
    assert diagnostics.outlier_test(FIT).statistic == approx(-2.150498214)
    assert FIT.bic == approx(-48.80247249)
    # drop1(m, test = "F")
    dropped = likelihood_ratio(FIT, fit_gaussian(Y, X[:, 1]))
    assert (dropped.deciding_statistic, dropped.deciding_p_value) == approx(
        (5.60221, 0.049833), 1e-4
    )


def test_logit_link_agrees_with_r():
    # glm(y ~ g + r, gaussian("logit")); predict(..., type = "response", se.fit = TRUE)
    fit = fit_gaussian(Y, X, "logit")
    assert fit.coefficients == approx([-2.058074458, 3.285793742, 3.391424671])
    assert fit.standard_errors == approx([0.1042796184, 1.3788008154, 1.0637778220])
    assert fit.aic == approx(-50.85199105)
    forecast = fit.forecast([0.033, 0.035])
    assert (forecast.mean, forecast.mean_error) == approx((0.1381259257, 0.01036441895))


@pytest.mark.parametrize(
    ("trend", "statistic"),
    [("none", -0.2916482529), ("constant", -2.251324988), ("trend", -3.128224081)],
)
def test_adf_agrees_with_r(trend, statistic):
    # urca::ur.df(lapse_rate, type, lags = 1)
    assert adf(DATA.lapse_rate, 1, trend).statistic == approx(statistic)


def test_adf_holds_its_size_in_a_small_sample():
    walks = np.random.default_rng(1).standard_normal((1000, 14)).cumsum(axis=1)
    tests = [adf(walk, 0) for walk in walks]
    assert 0.03 < np.mean([test.rejects(0.05) for test in tests]) < 0.07
    assert all(t.rejects(0.05) == (t.statistic < t.critical_value) for t in tests)


def test_a_p_value_beyond_the_table_is_marked_as_a_bound():
    assert kpss(DATA.lapse_rate, 2).p_value_bound == "lower"
    assert kpss(np.arange(100) ** 2, 2).p_value_bound == "upper"


def test_the_stress_is_exceeded_as_often_as_it_says():
    rng = np.random.default_rng(2)
    hits = []
    for _ in range(1500):
        y = 0.1 + X @ [0.4, 0.5] + rng.normal(0, 0.02, 10)
        hits.append(y[-1] > fit_gaussian(y[:-1], X[:-1]).forecast(X[-1]).quantile(0.9))
    assert np.mean(hits) == approx(0.1, abs=0.02)


@given(st.floats(-9, 9), st.floats(-1e3, 1e3))
def test_units_of_a_predictor_do_not_change_the_forecast(power, shift):
    def moved(x):
        return (x + shift) * 10**power

    ours, base = fit_gaussian(Y, moved(X)).forecast(moved(X[0])), FIT.forecast(X[0])
    assert ours.mean == approx(base.mean)
    assert ours.prediction_error == approx(base.prediction_error, rel=1e-5)


@pytest.mark.parametrize(
    ("predictors", "said"),
    [(np.ones(10), "constant"), (X[:, [0, 0]], "exact linear"), (np.eye(10)[:, :9], "at least 11")],
)
def test_impossible_designs(predictors, said):
    with pytest.raises(NotApplicable, match=said):
        fit_gaussian(Y, predictors)


def test_holm_agrees_with_r():
    # p.adjust(c(.01, .04, .03, .005), "holm")
    adjusted = holm({"a": 0.01, "b": 0.04, "c": 0.03, "d": 0.005})
    assert adjusted == approx({"a": 0.03, "b": 0.06, "c": 0.06, "d": 0.02})


def test_back_tests_in_closed_form():
    assert breach_test(1, 5, 0.01).p_value == approx(1 - 0.99**5)
    assert breach_power(5, 0.01, 0.05, 0.05) == approx(1 - 0.95**5)
    # Losses of 0, 3 and 8 have mean 11/3 and variance 49/3.
    assert diebold_mariano([1, 2, 3], [1, 1, 1]).statistic == approx(11 / 7)
