import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats as scipy_stats

import validator
from validator import StudyError, stats
from validator.fixtures.simulate import forecast_history, model_scenarios
from validator.report.validation import validation_html
from validator.stats import simulated

from support import HEAD

RISKS = ["market", "life", "non_life"]
BACKTEST = {
    "data": "past",
    "period": "month",
    "realised": "loss",
    "level": 0.95,
    "percentile": "percentile",
}


def run(tables, **model):
    data = {name: {"source": frame} for name, frame in tables.items()}
    models = {"m": {"kind": "model_output", **model}}
    return validator.run(validator.Study(**HEAD, data=data, models=models), jobs=1)


def simulation(frame, others=None, **model):
    return run({"s": frame} | (others or {}), **{"data": "s", "risks": list(frame)} | model)


def test_normal_losses_give_their_closed_forms():
    covariance = np.array([[9, 3, 0], [3, 4, 0], [0, 0, 1]])
    losses = np.random.default_rng(1).multivariate_normal([5, 0, -2], covariance, 400_000)
    model = simulation(pd.DataFrame(losses, columns=list("abc"))).models["m"]
    figures, z, deviation = model.figures, 2.575829, np.sqrt(covariance.sum())
    assert figures["scr"] == approx(z * deviation, rel=0.01)
    assert list(figures["standalone"].values()) == approx(z * np.array([3, 2, 1]), rel=0.01)
    assert list(figures["allocation"].values()) == approx(
        z * covariance.sum(1) / deviation, abs=0.25
    )
    assert sum(figures["allocation"].values()) == approx(figures["scr"])
    error = np.sqrt(0.995 * 0.005 / 400_000) / scipy_stats.norm.pdf(z) * deviation
    assert (figures["standard_error"], figures["ranking"]) == (approx(error, rel=0.15), list("abc"))
    names, correlation, together, gaussian = model.tables["dependence"].rows[0]
    assert (names, correlation, together) == (
        "a and b",
        approx(0.5, abs=0.01),
        approx(gaussian, abs=0.01),
    )


@given(st.integers(1, 5000), st.integers(501, 999))
def test_the_rank_is_that_of_exact_arithmetic(size, per_mille):
    assert simulated.rank_at(size * 200, per_mille / 1000) == -(-size * 200 * per_mille // 1000)


def test_the_bivariate_normal_agrees_with_scipy():
    found = simulated.both_above(np.array([0.05, 0.3]), np.array([[1, 0.7], [0.7, 1]]))[0, 1]
    limits = scipy_stats.norm.ppf([0.05, 0.3])
    assert found == approx(
        scipy_stats.multivariate_normal.cdf(limits, cov=[[1, 0.7], [0.7, 1]]), abs=1e-5
    )


def test_kupiec_gives_the_published_region_and_an_exact_size():
    # Kupiec (1995): with 255 days at 95%, the counts from 7 to 20 are not rejected.
    tests = [stats.kupiec(count, 255, 0.95) for count in range(256)]
    assert [count for count, test in enumerate(tests) if test.p_value > 0.05] == list(range(7, 21))
    rejected = [count for count, test in enumerate(tests) if test.rejects(0.05)]
    assert 0.03 < scipy_stats.binom.pmf(rejected, 255, 0.05).sum() <= 0.05
    assert stats.kupiec(1, 10, 0.995).deciding_p_value == approx(1 - 0.995**10)


def test_christoffersen_against_every_arrangement():
    def ratio(hits):
        moves = np.zeros((2, 2))
        np.add.at(moves, (hits[:-1], hits[1:]), 1)
        expected = np.outer(moves.sum(1), moves.sum(0)) / moves.sum()
        return 2 * sum(
            n * np.log(n / e) for n, e in zip(moves.flat, expected.flat, strict=True) if n
        )

    every = [np.isin(range(11), chosen) * 1 for chosen in itertools.combinations(range(11), 4)]
    ratios = np.array([ratio(hits) for hits in every])
    for index in range(0, len(every), 13):
        test = stats.christoffersen(every[index], samples=10)
        exact = np.mean(ratios >= ratios[index] - 1e-9)
        assert (test.statistic, test.deciding_p_value) == approx((ratios[index], exact), abs=1e-9)


def test_narrow_forecasts_are_grave_and_wide_ones_are_not():
    def findings(spread):
        history = forecast_history(240, spread=spread).sample(frac=1, random_state=1)
        by_risk = {"risks": {"all": {"realised": "loss"}}}
        return run({"past": history}, backtest=BACKTEST | by_risk).findings

    narrow, wide = findings(1.5), findings(0.6)
    assert (narrow["m.kupiec"].severity, wide["m.kupiec"].severity) == ("high", "low")
    assert narrow["m.kupiec"].relative_effect == approx(0.5, abs=0.25)
    assert {"m.percentile_uniformity", "m.kupiec_by_risk.all"} <= set(narrow)


def test_ten_years_at_one_in_200_decide_nothing():
    past = pd.DataFrame({"period": range(2016, 2026), "realised": 1, "forecast": 9})
    results = run({"past": past}, backtest={"data": "past"})
    assert results.models["m"].tests["kupiec"].outcome == "inconclusive"
    assert "[chart:" not in validation_html(results)


def test_faults_in_the_simulation_are_found():
    sound = model_scenarios(20_000)
    skewed = sound.assign(life=-np.exp(sound.life / 5000) * 3000, non_life=7)
    found = simulation(
        skewed,
        {"again": skewed * 1.2},
        reruns="again",
        correlations={"market": {"life": 0.25}},
        standard_formula={"standalone": {"market": 4e4, "life": 4e4}},
    )
    failed = {id for id, test in found.models["m"].tests.items() if test.outcome == "fail"}
    assert failed >= {
        "loss_sign",
        "risk_coverage",
        "correlations",
        "seed_stability",
        "standard_formula",
    }
    assert found.models["m"].figures["standard_formula"] == approx(4e4 * np.sqrt(2.5))


def test_dependence_that_ends_in_the_tail_is_found():
    rng = np.random.default_rng(1)
    clayton = (1 + rng.exponential(size=(50_000, 2)) / rng.gamma(0.5, size=(50_000, 1))) ** -0.5
    assert "m.tail_dependence" in simulation(pd.DataFrame(clayton, columns=["a", "b"])).findings


def test_attribution_does_not_let_errors_cancel():
    past = pd.DataFrame({"period": [2024, 2025], "total": [100, -100], "a": [80, -80]})
    results = run({"past": past}, attribution={"data": "past", "risks": "a"})
    figures = results.models["m"].figures
    assert (figures["unexplained"], figures["unexplained_share"]) == (0, approx(0.2))
    assert "m.attribution" in results.findings


def test_too_few_scenarios_and_repeated_risks_are_refused():
    assert "at least 200 scenarios" in simulation(model_scenarios(150)).models["m"].reason
    with pytest.raises(StudyError, match="count twice"):
        simulation(model_scenarios(300), risks=["life", "Life"])
