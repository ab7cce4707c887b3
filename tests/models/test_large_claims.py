import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats
from statsmodels.duration.survfunc import SurvfuncRight

from validator import StudyError
from validator.base.errors import NotApplicable
from validator.fixtures.simulate import censored_claims, claims_development
from validator.report.validation import validation_html
from validator.stats import records
from validator.stats.hill import RankedClaims
from validator.stats.severity import Severity
from validator.stats.splice_search import fit_splice
from validator.stats.turnbull import turnbull

from support import run_model

CLAIMS = censored_claims(informative=True)
MODEL = {
    "kind": "large_claims",
    "data": "t",
    "amount": "paid",
    "upper": "incurred",
    "splice_at": 500_000,
    "bootstrap": 0,
}
DEVELOPED = {
    "kind": "large_claims",
    "data": "t",
    "development": {},
    "splice_at": 500_000,
    "bootstrap": 0,
}
PARETO = Severity(np.ones_like, 1.0, 1.0, 0.4)


def test_the_estimators_agree_with_reins():
    # ReIns::Hill and cHill at k = 60; SpliceFiticPareto(paid, incurred, open, 5e5, M = 5), with
    # its log-likelihood summed from dSplice and pSplice.
    figures = run_model(CLAIMS, MODEL | {"k": 60}).models["m"].figures
    assert (figures["hill"], figures["censored_hill"]) == approx((0.4578544898, 0.7043915227))
    splice = figures["splice"]
    assert (splice["weight"], splice["tail_index"]) == approx(
        (0.8480674015, 0.4240803981), abs=0.002
    )
    assert -5711.054363 <= splice["log_likelihood"] < -5711.054363 + 0.1
    assert splice["shapes"] == [1, 4]


def test_without_censoring_the_estimators_are_hills():
    ranked = RankedClaims.of(CLAIMS.final)
    assert ranked.worms_hill(80).estimate == approx(ranked.hill(80).estimate)
    assert ranked.conditional_hill(80, np.ones(837), 1, 5) == approx(ranked.hill(80).estimate)


def test_the_correction_removes_most_of_the_bias():
    burr = (np.random.default_rng(1).random(200_000) ** -1 - 1) ** 0.5
    ranked = RankedClaims.of(burr)
    assert ranked.hill(50_000).estimate > 0.57
    assert ranked.bias_reduced_hill(50_000).estimate == approx(0.5, abs=0.015)


def test_the_endpoint_of_a_uniform_distribution():
    assert RankedClaims.of(np.random.default_rng(1).uniform(1, 2, 20_000)).endpoint(2000) == approx(
        2, abs=0.02
    )


@given(st.lists(st.tuples(st.integers(1, 8), st.booleans()), min_size=1, max_size=25))
def test_with_right_censoring_turnbull_is_kaplan_meier(claims):
    amounts, is_open = np.array([(1, False), (2, False), *claims]).T
    found = turnbull(amounts, np.where(is_open, np.inf, amounts), 1e-9)
    reference = SurvfuncRight(amounts, 1 - is_open)
    assert found.survival(reference.surv_times) == approx(reference.surv_prob, abs=1e-6)


def test_turnbull_in_closed_form_and_where_all_overlap():
    # The likelihood p² (p + q) q is greatest at p = 2/3.
    assert turnbull([0, 0, 0, 2], [1, 1, 3, 3], 1e-9).mass == approx([2 / 3, 1 / 3])
    with pytest.raises(NotApplicable, match="overlap"):
        turnbull([0, 1, 2], [5, 6, 7])


def test_the_truncated_likelihood_is_that_of_scipys_distributions():
    kept = censored_claims(4000, 2, informative=True).query("paid > 100_000")
    fit = fit_splice(kept.paid, kept.incurred, 5e5, 1e5)
    parts = [stats.gamma(r, scale=fit.scale) for r in fit.shapes]
    tail = stats.pareto(1 / fit.tail_index, scale=5e5)

    def mixed(of):
        return fit.weight * sum(
            w * of(p) / (p.cdf(5e5) - p.cdf(1e5)) for w, p in zip(fit.mixture, parts, strict=True)
        )

    def cdf(x):
        return mixed(lambda p: p.cdf(np.minimum(x, 5e5))) + (1 - fit.weight) * tail.cdf(x)

    density = mixed(lambda p: p.pdf(kept.paid)) * (kept.paid <= 5e5) + (1 - fit.weight) * tail.pdf(
        kept.paid
    )
    assert fit.log_likelihood == approx(
        np.log(np.where(kept.open, cdf(kept.incurred) - cdf(kept.paid), density)).sum()
    )


def test_the_splice_recovers_a_known_tail_under_random_censoring():
    figures = run_model(censored_claims(20_000), MODEL).models["m"].figures
    assert (figures["tail_index"], figures["splice"]["weight"]) == approx((0.438, 0.873), abs=0.04)


def test_risk_measures_in_closed_form():
    assert PARETO.exceeded_with(0.005) == approx(200**0.4)
    assert PARETO.tail_value_at_risk(0.995) == approx(200**0.4 / 0.6)
    assert PARETO.layer(0) == approx(1 / 0.6)
    assert PARETO.layer(2, 3) == approx(integrate.quad(lambda x: x**-2.5, 2, 5)[0])
    assert PARETO.expected_between(np.array([2.0, 3.0]), np.array([np.inf, 3.0])) == approx(
        [2 / 0.6, 3]
    )
    unit = Severity(np.ones_like, 1.0, 1.0, 1.0)
    assert (unit.layer(2, 2), unit.layer(2)) == (approx(np.log(2)), np.inf)


def test_the_annual_loss_agrees_with_simulation():
    rng = np.random.default_rng(1)
    year = np.repeat(np.arange(400_000), rng.poisson(8, 400_000))
    claims = rng.random(len(year)) ** -0.4
    for layers, kept in (([], claims), ([(3, 20)], claims - np.clip(claims - 3, 0, 20))):
        assert PARETO.annual_quantile(8, 0.995, layers) == approx(
            np.quantile(np.bincount(year, kept), 0.995), rel=0.015
        )


def test_the_factors_of_a_record():
    assert [records.probability_bias(tau) for tau in (1, 10)] == approx([-0.63, -0.10], abs=0.003)
    logs = np.sort(np.random.default_rng(1).exponential(0.5, (20_000, 201)))

    def log_quantile(sample):
        return sample[:, -21] + (sample[:, -20:] - sample[:, -21:-20]).mean(axis=1) * np.log(
            20 / (200 * 0.005)
        )

    usual = np.sort(np.random.default_rng(2).exponential(0.5, (20_000, 200)))
    simulated = np.exp(log_quantile(usual).mean() - log_quantile(logs[:, :-1]).mean())
    assert records.exact_factor(0.005, 20, 200, 0.5) == approx(simulated, rel=0.01)
    assert records.paper_factor(0.001, 20, 1) == approx(2.49, abs=0.005)


def test_a_whole_assessment():
    more = {"frequency": 50, "layers": {"xl": {"retention": 1e6}}, "record": 3e7, "bootstrap": 60}
    results = run_model(CLAIMS, MODEL | more)
    figures = results.models["m"].figures
    limits = figures["intervals"]["tail_index"]
    assert limits["lower"] < 0.438 < limits["upper"]
    assert figures["annual_mean"]["net"] == approx(
        50 * (figures["mean"] - figures["layers"]["xl"]), rel=1e-4
    )
    assert figures["record"]["return_period"] < figures["record"]["return_period_before"]
    assert figures["record"]["tail_factor"] > 1
    assert not results.reaches("medium")


def test_informative_censoring_and_light_ultimates_are_found():
    claims = censored_claims(3000, informative=True).assign(
        best=lambda d: np.minimum(d.final, 5e5 * (d.final / 5e5) ** 0.6)
    )
    findings = run_model(claims, MODEL | {"bounds": "none", "ultimate": "best"}).findings
    assert findings["m.random_censoring"].severity == "medium"
    assert "m.ultimates" in findings


def test_an_infinite_mean_is_said():
    heavy = pd.DataFrame({"amount": np.random.default_rng(1).random(600) ** -1.5})
    results = run_model(
        heavy,
        {"kind": "large_claims", "data": "t", "splice_at": "none", "bootstrap": 50, "frequency": 5},
    )
    assert results.models["m"].figures["tail_value_at_risk"] is None
    assert results.findings["m.finite_mean"].severity == "high"
    assert "are infinite" in validation_html(results)


def test_incurreds_are_no_bounds_until_they_are_adjusted():
    history = claims_development()
    adjusted, plain = (
        run_model(history, DEVELOPED | {"bounds": b}).models["m"] for b in ("adjusted", "incurred")
    )
    assert (adjusted.tests["bounds"].outcome, plain.tests["bounds"].outcome) == ("pass", "fail")
    # The simulated incurred is never less than exp(-0.45) of the final cost.
    assert adjusted.figures["endpoints"]["1"] == approx(np.exp(0.45), rel=0.12)
    assert list(adjusted.figures["tail_index_by_bounds"]) == ["none", "incurred", "adjusted"]


def test_each_payment_is_indexed_from_its_own_year():
    rows = [
        (c, 2023, year, paid * c, 200 * c, year == 2)
        for c in range(1, 40)
        for year, paid in ((0, 100), (2, 200))
    ]
    history = pd.DataFrame(
        rows, columns=["claim", "accident_year", "development_year", "paid", "incurred", "closed"]
    )
    figures = (
        run_model(history, DEVELOPED | {"indexation": 0.1, "splice_at": "none"}).models["m"].figures
    )
    assert figures["ultimate_total"] == approx((121 + 100) * sum(range(40)))
    with pytest.raises(StudyError, match="lacks 2025"):
        run_model(history, DEVELOPED | {"indexation": {2023: 1}})


@pytest.mark.parametrize(
    ("frame", "more", "status", "said"),
    [
        (CLAIMS.assign(incurred=CLAIMS.paid / 2), {}, "blocked", "upper bound"),
        (CLAIMS, {"reporting_threshold": 50_000}, "blocked", "at least 50,000"),
        (CLAIMS.assign(open=CLAIMS.paid > 100_000), {"upper": None}, "error", "closed or bounded"),
        (CLAIMS.head(5), {}, "error", "at least 12"),
    ],
)
def test_bad_input(frame, more, status, said):
    model = run_model(frame, MODEL | more).models["m"]
    assert (model.status, said in model.reason) == (status, True)


def test_a_fallback_is_a_finding():
    results = run_model(CLAIMS, MODEL | {"splice_at": 1e9})
    assert "instead" in results.findings["m.splice_fit"].seen


def test_bounds_that_leave_the_tail_open_are_a_finding():
    claims = censored_claims(3000)
    claims["incurred"] = claims.final * np.random.default_rng(1).uniform(1, 1.5, len(claims))
    results = run_model(claims, MODEL)
    # The fit takes the bounds as saying nothing of the cost, and so falls short of the truth.
    assert results.models["m"].figures["value_at_risk"] < 0.7 * claims.final.quantile(0.995)
    finding = results.findings["m.random_censoring"]
    assert (finding.severity, "within their bounds" in finding.title) == ("medium", True)
    assert run_model(CLAIMS, MODEL).findings["m.random_censoring"].severity == "low"


def test_a_status_in_words_gets_the_expression_that_converts_it():
    claims = CLAIMS.assign(open=np.where(CLAIMS.open, "Open", "Closed"))
    with pytest.raises(StudyError, match=r"models\.m\.open.*open == 'Open'"):
        run_model(claims, MODEL)
