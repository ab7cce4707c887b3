import numpy as np
import pandas as pd
import pytest
from pytest import approx

from validator import StudyError
from validator.base import parallel
from validator.fixtures.simulate import pareto_panel
from validator.report.validation import validation_html

from support import run_model

PANEL = pareto_panel(100, 12, seed=2)
MODEL = {
    "kind": "mass_lapse",
    "data": "panel",
    "rate": "lapse_rate",
    "entity": "company",
    "period": "year",
}
CLASSIC = {"frequency": [], "shape": [], "scale": []}
TRUE = {
    "threshold": {"value": 0.05, "grid": [0.8]},
    "terms": {"frequency": ["size", "year"], "shape": [], "scale": ["size"]},
}


def run(frame=PANEL, jobs=1, **settings):
    return run_model(frame, MODEL | {"bootstrap": 0} | settings, jobs)


def test_classic_agrees_with_r():
    # evd::fpot(100 * lapse_rate, 100 * quantile(lapse_rate, 0.6))
    figures = run(threshold={"quantile": 0.6}, terms=CLASSIC).models["m"].figures
    assert (figures["threshold"], figures["exceedances"]) == (approx(0.0499614), 480)
    assert (100 * figures["scale"], figures["shape"]) == approx((2.10578462, 0.10555838), rel=1e-4)
    assert figures["standard_errors"]["shape"]["intercept"] == approx(0.0504166, rel=1e-3)


def test_splines_and_a_forecast_agree_with_r():
    # glm(rate > u ~ size + ns(year, 3), binomial); optim and optimHess of the joint likelihood
    # with shape ~ size and nu ~ ns(size, 2) + year.
    terms = {
        "frequency": ["size", {"spline": "year", "df": 3}],
        "shape": ["size"],
        "scale": [{"spline": "size", "df": 2}, "year"],
    }
    figures = (
        run(threshold={"quantile": 0.6}, terms=terms, profile={"size": 9, "year": 2026})
        .models["m"]
        .figures
    )
    assert figures["frequency_log_likelihood"] == approx(-781.3620414)
    assert figures["severity_log_likelihood"] == approx(1343.909227)
    assert figures["exceedance_probability"] == approx(0.4398366711)
    assert [figures[n] for n in ("shape", "scale", "shock")] == approx(
        [0.0260694, 0.0200193, 0.1450269], rel=1e-4
    )
    assert figures["standard_errors"]["frequency"]["size"] == approx(0.03499995635)
    assert figures["standard_errors"]["shape"]["size"] == approx(0.026708, rel=1e-3)


def test_automatic_choices_find_the_true_quantiles():
    panel = pareto_panel(400, 15, seed=3)
    results = run(panel, bootstrap=100)
    model = results.models["m"]
    labels = [column.label for column in model.tables["quantiles"].columns]
    rows = pd.DataFrame(model.tables["quantiles"].rows, columns=labels)
    assert np.abs(rows["Quantile"] / panel.true_quantile - 1).mean() < 0.06
    assert (
        panel.true_quantile.between(rows["Quantile, lower"], rows["Quantile, upper"]).mean() > 0.8
    )
    assert "size" in model.figures["terms"]["scale"]
    assert not results.reaches("medium")


def test_the_standard_formula_level_inverts_the_quantile():
    heavy = PANEL.assign(lapse_rate=(PANEL.lapse_rate * 2.5).clip(upper=0.99))
    settings = {"threshold": {"quantile": 0.6}, "terms": TRUE["terms"]}
    level = run(heavy, **settings).models["m"].figures["standard_formula_level"]
    assert run(heavy, confidence=level, **settings).models["m"].figures["shock"] == approx(0.4)


def test_the_bootstrap_is_as_wide_as_theory_and_the_same_on_two_cores(monkeypatch):
    one = run(**TRUE, bootstrap=400).models["m"]
    monkeypatch.setattr(parallel, "_PATIENCE_S", 0)
    assert run(jobs=2, **TRUE, bootstrap=400).models["m"] == one
    interval = one.figures["shape_interval"]
    width = 3.92 * one.figures["standard_errors"]["shape"]["intercept"]
    assert interval["upper"] - interval["lower"] == approx(width, rel=0.2)
    assert (
        one.figures["exceedance_probability_interval"]["lower"]
        < one.figures["exceedance_probability"]
    )


def noise(column, spread):
    codes = pd.factorize(PANEL[column])[0]
    return np.exp(np.random.default_rng(1).normal(0, spread, codes.max() + 1))[codes]


FAULTS = {
    "dependence_within_entity": (noise("company", 0.3), {}),
    "dependence_within_period": (noise("year", 0.3), {}),
    "backtest": (np.where(PANEL.year > 2022, 1.8, 1), {}),
    "backtest_frequency": (np.where(PANEL.year > 2022, 0.6, 1), {}),
    "frequency_calibration": (np.exp(0.12 * (PANEL["size"] - 10) ** 2 - 0.4), {}),
    "omitted_terms": (1, {"terms": CLASSIC}),
    "residual_fit": (1, {"threshold": {"quantile": 0.05, "grid": [0.6]}}),
    "exceedances": (1, {"threshold": {"quantile": 0.97, "grid": [0.6]}, "terms": CLASSIC}),
    "profile": (1, {"profile": {"size": 20}}),
    "standard_formula": (3, {"threshold": {"quantile": 0.6, "grid": [0.6]}}),
}


@pytest.mark.parametrize("test", FAULTS)
def test_a_planted_fault_is_found_by_its_test(test):
    factor, settings = FAULTS[test]
    frame = PANEL.assign(lapse_rate=(PANEL.lapse_rate * factor).clip(upper=0.99))
    assert run(frame, **(TRUE | settings)).models["m"].tests[test].outcome == "fail"


def test_each_company_may_have_its_own_threshold():
    settings = {
        "threshold": {"quantile": 0.5, "grid": [0.5], "per_entity": True},
        "profile": {"company": "C007"},
    }
    figures = run(**settings).models["m"].figures
    own = PANEL[PANEL.company == "C007"]
    assert (figures["threshold"], figures["exceedances"]) == (approx(own.lapse_rate.median()), 600)
    assert figures["profile"] == {"size": own["size"].iloc[0], "year": 2025}


def test_row_order_gaps_and_text_controls():
    frame = PANEL.assign(line=np.where(PANEL.index % 3, "term", "whole life")).drop(
        index=[5, 6, 40]
    )
    settings = {
        "threshold": {"quantile": 0.6, "grid": [0.7]},
        "controls": ["line"],
        "bootstrap": 50,
    }
    results = run(frame, **settings)
    assert results.data["panel"].rules["m.period.no_gaps"].failed_rows == 2
    assert results.models["m"].figures == run(frame[::-1], **settings).models["m"].figures
    assert "line = whole life" in validation_html(results)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda d: d.assign(lapse_rate=d.lapse_rate.mask(d.index == 4, 1.2)), "row 5"),
        (lambda d: pd.concat([d, d.head(1)]), "Repeated: 2014 of C000"),
        (lambda d: d.assign(size=d["size"].mask(d.index == 9)), "row 10"),
    ],
)
def test_bad_data_is_named_and_blocks(change, said):
    results = run(change(PANEL))
    assert results.models["m"].status == "blocked"
    assert said in next(iter(results.findings.values())).seen


@pytest.mark.parametrize(
    ("frame", "said"),
    [
        (PANEL.head(12), "at least 10 exceedances"),
        (PANEL.assign(lapse_rate=0.1), "at least 10 exceedances"),
        (PANEL.assign(lapse_rate=np.random.default_rng(1).beta(3, 0.5, 1200)), "did not converge"),
    ],
)
def test_a_tail_that_cannot_be_fitted_gives_no_number(frame, said):
    model = run(frame, threshold={"quantile": 0.5, "grid": [0.5]}).models["m"]
    assert (model.status, model.figures) == ("error", {})
    assert said in model.reason


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"profile": {"siez": 1}}, r"models\.m\.profile\.siez.*Did you mean 'size'"),
        ({"profile": {"company": "nobody"}}, "No row has the value"),
        ({"profile": {"size": 250_000}}, r"profile\.size.*far outside the panel"),
        ({"threshold": 0.6}, "a rate or a quantile"),
        ({"terms": {"shape": ["sise"]}}, "Did you mean 'size'"),
    ],
)
def test_faults_in_the_study(settings, said):
    with pytest.raises(StudyError, match=said):
        run(**settings)
