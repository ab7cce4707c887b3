import numpy as np
import pandas as pd
import pytest
from pytest import approx

from validator import StudyError
from validator.fixtures.simulate import lapse_series

from support import run_lapse, serbia

TRUE_MODEL = {"predictors": {"interest_rate": 1, "gdp_growth": 2}, "valuation_date": "2025-12-31"}


@pytest.fixture(scope="module")
def published():
    return run_lapse(predictors="auto", tests={"ljung_box": {"lags": 1}}).models["m"]


def test_pavlovic_tables_3_and_4(published):
    table_3 = {
        "gdp_growth": (0.6524230, 2),
        "price_growth": (-0.5494015, -6),
        "wage_growth": (0.7072750, 2),
        "unemployment": (0.6741854, -2),
        "stock_index_growth": (-0.4468971, 1),
        "reference_rate": (0.6088886, 1),
        "nonlife_premium_growth": (0.5922836, 2),
        "life_premium_growth": (0.5805626, 2),
        "total_premium_growth": (0.5887550, 2),
    }
    for name, (correlation, lag) in table_3.items():
        # The paper prints the premium series with fewer digits than it computed with.
        slack = 0.0012 if "premium" in name else 1e-7
        found = published.figures["cross_correlation"][name]
        assert found == {"correlation": approx(correlation, abs=slack), "lag": lag}
    assert published.figures["mutual_correlation"]["gdp_growth"]["reference_rate"] == approx(
        0.3777358
    )
    assert published.figures["predictors"] == {"gdp_growth": 2, "reference_rate": 1}


def test_pavlovic_table_5(published):
    rows = np.array([row[2:] for row in published.tables["coefficients"].rows])
    assert rows[:, 0] == approx([0.10624, 0.44828, 0.47182], abs=5e-6)
    assert rows[:, 1] == approx([0.01437, 0.18940, 0.15264], abs=5e-6)
    assert rows[:, 2] == approx([7.394, 2.367, 3.091], abs=5e-4)
    assert rows[:, 3] == approx([0.00015, 0.04983, 0.01754], abs=5e-6)
    assert published.figures["dispersion"] == approx(0.0002529083)
    assert published.figures["aic"] == approx(-50.013, abs=5e-4)


def test_pavlovic_table_6_is_the_interval_of_the_mean(published):
    assert published.figures["forecast"] == approx(0.1375434)
    assert published.figures["mean_interval"] == approx({"lower": 0.09015011, "upper": 0.1849368})
    # R: predict(m, new, interval = "prediction", level = 0.995)
    assert published.figures["prediction_interval"] == approx(
        {"lower": 0.05784252, "upper": 0.2172443}
    )


def test_pavlovic_diagnostics(published):
    tests = published.tests
    assert tests["vif"].statistic == approx(1.22409, abs=5e-6)
    assert tests["ljung_box_response"].p_value == approx(0.07414, abs=5e-6)
    assert tests["ljung_box_residuals"].p_value == approx(0.6996, abs=5e-5)
    assert tests["breusch_pagan_classic"].p_value == approx(0.6704, abs=5e-5)


def test_ten_observations_give_no_comfort(published):
    assumptions = [test for test in published.tests.values() if test.criterion == "assumption"]
    assert len(assumptions) == 10
    assert all(test.outcome == "inconclusive" and test.power < 0.5 for test in assumptions)


def test_the_example_names_the_mistake_and_its_effect_on_capital(example):
    id, finding = next(iter(example.findings.items()))
    assert (id, finding.severity) == ("lapse.replication", "high")
    assert "is the interval of the mean" in finding.title
    assert "saving does not hold for falling lapses" in finding.effect


def test_a_sound_model_is_recovered_and_passes():
    results = run_lapse(lapse_series(400, seed=2), **TRUE_MODEL)
    figures = results.models["m"].figures
    truth = {"intercept": 0.04, "interest_rate": 0.6, "gdp_growth": -0.3}
    for name, value in truth.items():
        assert figures["coefficients"][name] == approx(
            value, abs=3 * figures["standard_errors"][name]
        )
    assert figures["stress_up"] - figures["forecast"] == approx(2.576 * 0.004, rel=0.15)
    assert results.opinion.proposed == "fit"


RNG = np.random.default_rng(6)
FAULTS = {
    "ljung_box_residuals": lambda d: np.convolve(RNG.normal(0, 0.004, 200), 0.8 ** np.arange(30))[
        :200
    ],
    "stationarity": lambda d: np.linspace(0, 0.08, 200),
    "breusch_pagan": lambda d: RNG.normal(0, 0.02, 200) * (d.interest_rate.shift(1) > 0.05),
    "reset": lambda d: 40 * (d.interest_rate.shift(1).fillna(0.04) - 0.04) ** 2,
    "outliers": lambda d: 0.06 * (d.index == 77),
    "shapiro_wilk": lambda d: RNG.exponential(0.01, 200),
    "rivals": lambda d: 0.6 * d.gdp_growth.shift(1).fillna(0.02) + 0.02,
    "lrt.gdp_growth": lambda d: 0.3 * d.gdp_growth.shift(2).fillna(0.02),
}


@pytest.mark.parametrize("test", FAULTS)
def test_a_planted_fault_is_found_by_its_test(test):
    frame = lapse_series(200, seed=2)
    frame["lapse_rate"] += FAULTS[test](frame)
    results = run_lapse(frame, **TRUE_MODEL)
    assert results.models["m"].tests[test].outcome == "fail"
    assert f"m.{test}" in results.findings


def test_quarters_are_compounded_to_a_year():
    frame = lapse_series(400, seed=3).assign(
        year=pd.period_range("1926Q1", periods=400, freq="Q").astype(str)
    )
    figures = run_lapse(frame, predictors={"inflation": 4}).models["m"].figures
    # The predictor is known for the whole year and has no effect, so four like errors add up.
    rate, spread = figures["forecast"], np.sqrt(figures["dispersion"])
    annual = figures["annual"]
    assert annual["forecast"] == approx(1 - (1 - rate) ** 4, abs=0.004)
    shock = (annual["stress_up"] - annual["stress_down"]) / 2
    assert shock == approx(2.576 * 2 * spread * (1 - rate) ** 3, rel=0.03)


def test_row_order_and_spelling_change_nothing():
    frame = serbia().sample(frac=1, random_state=1).rename(columns={"gdp_growth": "GDP Growth"})
    assert run_lapse(frame).models["m"].figures == run_lapse().models["m"].figures


@pytest.mark.parametrize(
    ("rate", "said"),
    [
        (lambda d: 0.1, "is constant"),
        (lambda d: 0.1 + d.gdp_growth.shift(2).fillna(0), "exact function"),
    ],
)
def test_an_exact_fit_gives_no_stress(rate, said):
    results = run_lapse(serbia().assign(lapse_rate=rate), reported={"stress_up": 0.2})
    model = results.models["m"]
    assert "stress_up" not in model.figures
    assert model.tests["shapiro_wilk"].outcome == "not_applicable"
    assert said in results.findings["m.error_variance"].seen
    assert results.opinion.proposed == "not_fit"


def test_a_straight_line_has_no_unit_root_test():
    tests = run_lapse(serbia().assign(lapse_rate=np.linspace(0.1, 0.2, 12))).models["m"].tests
    assert [tests[name].outcome for name in ("kpss", "adf", "stationarity")] == [
        "not_applicable"
    ] * 3
    assert "straight line" in tests["kpss"].reason


@pytest.mark.parametrize("rows", range(9))
def test_too_few_rows_are_explained(rows):
    model = run_lapse(serbia().head(rows)).models["m"]
    assert model.status == ("error" if rows < 6 else "assessed")
    assert model.tests["reset"].outcome == "not_applicable"
    assert "at least" in model.tests["reset"].reason


@pytest.mark.parametrize(
    ("change", "rule", "said"),
    [
        (lambda d: d.drop(index=5), "period.no_gaps", "2011"),
        (lambda d: pd.concat([d, d.tail(1)]), "period.no_repeats", "2017"),
        (
            lambda d: d.assign(lapse_rate=d.lapse_rate * 100),
            "response.range",
            "percent: [lapse_rate]",
        ),
        (
            lambda d: d.assign(gdp_growth=d.gdp_growth.mask(d.index == 3)),
            "predictors.gdp_growth.required",
            "row 4",
        ),
    ],
)
def test_bad_data_blocks(change, rule, said):
    results = run_lapse(change(serbia()))
    assert (results.models["m"].status, results.models["m"].figures) == ("blocked", {})
    finding = results.findings[f"series.m.{rule}"]
    assert said in finding.seen + finding.remedy
    assert results.opinion.proposed == "no_opinion"


def test_limits_are_not_clipped():
    results = run_lapse(serbia().assign(lapse_rate=lambda d: d.lapse_rate - 0.11))
    assert results.models["m"].figures["stress_down"] == approx(0.0683231 - 0.11, abs=1e-6)
    assert "m.stress_range" in results.findings


def test_a_stale_series_is_a_finding():
    assert "8 years before" in run_lapse(valuation_date="2025-12-31").findings["m.timeliness"].seen


def test_a_lag_under_one_is_refused():
    with pytest.raises(StudyError, match="cannot forecast"):
        run_lapse(predictors={"gdp_growth": 0})


def test_monthly_percentages_below_one_are_caught():
    months = pd.period_range("2021-01", periods=60, freq="M").astype(str)
    frame = lapse_series(60).assign(year=months, lapse_rate=lambda d: d.lapse_rate * 8)
    assert run_lapse(frame, **TRUE_MODEL).findings["m.plausible_level"].severity == "high"
