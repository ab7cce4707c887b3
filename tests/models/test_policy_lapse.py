"""References are from R 4.2.2 on `pension_experience()`, with y = cbind(transfers, the rest)."""

import datetime

import numpy as np
import pandas as pd
import pytest
from dateutil.relativedelta import relativedelta
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import validator
from validator import StudyError
from validator.fixtures.simulate import pension_experience, vedin_patterns
from validator.models.policy_lapse import experience
from validator.models.policy_lapse.census import expand
from validator.models.policy_lapse.settings import Census
from validator.report.validation import validation_html

from support import HEAD, run_model, table_of

DATA = pension_experience()
COUNTS = {"kind": "policy_lapse", "data": "t", "event": "transfers", "exposure": "policies"}
STRAIGHT = COUNTS | {"factors": ["channel", "scheme"], "linear": ["policy_year"]}
TRUE = COUNTS | {
    "factors": ["channel", "scheme"],
    "indicators": {"year_5": "policy_year == 5"},
    "smooth": {"policy_year": {"knots": 8}},
    "period": "year",
}
VEDIN = {
    "kind": "policy_lapse",
    "data": "t",
    "event": "events",
    "factors": ["A", "B", "C"],
    "indicators": {"year_5": "policy_year == 5"},
    "smooth": ["policy_year"],
}


def fit(model, frame=DATA, **more):
    return run_model(frame, model | more).models["m"]


def test_smooths_agree_with_mgcv():
    # gam(y ~ channel + scheme + s(policy_year, bs = "cr", k = 8, by = scheme)
    #     + s(year, bs = "cr", k = 4), binomial, method = "REML")
    smooth = {"policy_year": {"knots": 8, "by": "scheme"}, "year": {"knots": 4}}
    profile = {"channel": "bank", "scheme": "private", "policy_year": 7, "year": 2016}
    results = run_model(
        DATA, COUNTS | {"factors": ["channel", "scheme"], "smooth": smooth, "profile": profile}
    )
    figures = results.models["m"].figures
    assert figures["effective_df"] == approx(
        {"policy_year": 6.47580 + 6.41325, "year": 1.16114}, abs=0.02
    )
    assert figures["odds_ratios"]["channel"]["broker"]["estimate"] == approx(1.4440162, rel=1e-5)
    assert (figures["probability"], figures["probability_interval"]["lower"]) == approx(
        (0.0307759, 0.0291973), rel=2e-4
    )
    assert "scheme = private" in validation_html(results)


def test_interactions_and_clusters_agree_with_r():
    # glm(y ~ channel * scheme + policy_year, binomial); drop1; sandwich::vcovCL(type = "HC0")
    model = fit(
        STRAIGHT,
        DATA.assign(cohort=DATA.policy_year),
        interactions=[["channel", "scheme"]],
        cluster="cohort",
    )
    ratios = model.figures["odds_ratios"]
    assert ratios["channel:scheme"]["broker × private"]["estimate"] == approx(0.9530758769)
    assert ratios["policy_year"]["estimate"] == approx(0.9897156963)
    assert [model.tests[f"lrt.{t}"].statistic for t in ("policy_year", "channel:scheme")] == approx(
        [42.22153, 5.71729], abs=1e-5
    )
    reach = stats.t.ppf(0.975, 15) * 0.0279216555
    assert ratios["channel"]["bank"]["adjusted_upper"] == approx(0.8405637172 * np.exp(reach))
    assert model.tests["lrt.policy_year"].outcome != "pass"


def test_overdispersion_agrees_with_quasibinomial_and_leaves_the_binomial_figures():
    model = fit(STRAIGHT)
    assert (model.figures["dispersion"], model.tests["deviance"].statistic) == approx(
        (20.7737802, 1804.53535)
    )
    bank = model.figures["odds_ratios"]["channel"]["bank"]
    assert np.log(bank["adjusted_upper"] / bank["estimate"]) == approx(1.959964 * 0.0843288817)
    assert np.log(bank["upper"] / bank["estimate"]) == approx(
        1.959964 * 0.0843288817 / 20.7737802**0.5
    )
    # car::vif
    assert model.tests["vif"].statistic == approx(1.00000476, abs=1e-8)


def test_the_screen_is_raos_score_test():
    # add1(glm(y ~ channel + scheme + factor(policy_year), binomial), test = "Rao")
    rows = fit(COUNTS, factors=["channel", "scheme", "policy_year"]).tables["interactions"].rows
    assert next(row[1:3] for row in rows if row[0] == "channel × scheme") == [approx(5.914891), 2]


def test_the_papers_design_is_recovered():
    frame = vedin_patterns(2000)
    model = fit(VEDIN, frame)
    ratio = model.figures["odds_ratios"]["A"]["3"]
    assert ratio["lower"] < 1.3 < ratio["upper"]
    truth = frame.query("A == 1 and B == 1 and C == 1").true_probability
    assert list(model.figures["annual_by_policy_year"]["profile"].values()) == approx(
        truth.tolist(), rel=0.08
    )
    assert model.figures["auc"] == approx(0.59, abs=0.03)
    assert "auc" not in model.tests


def rows_of(frame):
    rows = frame.loc[frame.index.repeat(frame.exposure)]
    hit = rows.groupby(level=0).cumcount() < rows.events
    return (
        rows.drop(columns="exposure")
        .assign(events=np.where(hit, "yes", "no"))
        .sample(frac=1, random_state=1)
    )


def test_single_rows_give_what_their_counts_give():
    frame = vedin_patterns(60)
    grouped, single = fit(VEDIN, frame), fit(VEDIN, rows_of(frame))
    assert single.figures == grouped.figures
    assert grouped.tests["deviance"].outcome == "not_applicable"


def test_binning_is_declared_and_changes_little(monkeypatch):
    rng = np.random.default_rng(1)
    x = rng.normal(size=40_000)
    frame = pd.DataFrame({"x": x, "event": rng.random(len(x)) < 1 / (1 + np.exp(2 - 0.5 * x))})
    model = {"kind": "policy_lapse", "data": "t", "linear": ["x"]}
    exact = fit(model, frame).figures
    monkeypatch.setattr(experience, "MOST_PATTERNS", 5000)
    binned = fit(model, frame)
    assert (exact["binned"], list(binned.figures["binned"])) == ({}, ["x"])
    assert binned.figures["odds_ratios"]["x"] == approx(exact["odds_ratios"]["x"], rel=2e-4)
    assert "binned" in binned.chapter.data[0].text


def test_competing_risks_are_corrected():
    frame = vedin_patterns(50_000, markov=True, flat=True, death=0.3).query("A == 1 and B == 1")
    for other in ("deaths", float(-np.expm1(-0.3))):
        model = fit(
            {"kind": "policy_lapse", "data": "t", "event": "events"}, frame, other_exits=other
        )
        assert model.figures["competing_risks"]["net"] == approx(
            frame.true_probability.mean(), rel=0.01
        )
        assert model.tests["competing_risks"].outcome == "fail"


def test_sufficiency_in_closed_form():
    figures = fit(COUNTS).figures
    rate = figures["events"] / figures["exposure"]
    needed = 4 * (1.959964 + 0.841621) ** 2 / (np.log(1.1) ** 2 * rate * (1 - rate))
    assert figures["sufficiency"]["exposure_needed"] == approx(needed, rel=1e-5)


def scaled(where, factor):
    return DATA.assign(transfers=(DATA.transfers * np.where(DATA.eval(where), factor, 1)).round())


FAULTS = {
    "interactions": (
        scaled("channel == 'bank' and policy_year > 7", 1.6),
        {},
        "channel × policy_year",
    ),
    "holdout": (scaled("year == 2017", 1.2), {}, "periods before 2017"),
    "actual_vs_expected": (
        DATA,
        {"factors": ["scheme"], "review": ["channel"]},
        "channel is broker",
    ),
    "separation": (scaled("channel == 'bank'", 0), {}, "channel = bank has no events"),
    "assumption": (DATA, {"assumption": [0.03]}, "company's table expects"),
    "vif": (
        DATA.assign(copy=DATA.scheme),
        {"factors": ["channel", "scheme", "copy"]},
        "copy follows exactly",
    ),
    "unseen_levels": (
        DATA.assign(channel=DATA.channel.mask(DATA.index == 383, "online")),
        {},
        "online (row 384)",
    ),
}


@pytest.mark.parametrize("test", FAULTS)
def test_a_planted_fault_is_named(test):
    frame, settings, said = FAULTS[test]
    assert said in run_model(frame, TRUE | settings).findings[f"m.{test}"].seen


def test_a_sound_model_and_a_true_assumption_table_pass():

    frame = vedin_patterns(1000, seed=3)
    rates = frame.query("C == 1")[["policy_year", "A", "B", "true_probability"]]
    model = VEDIN | {"assumption": {"data": "rates", "rate": "true_probability"}}
    study = validator.Study(
        **HEAD, data={"t": {"source": frame}, "rates": {"source": rates}}, models={"m": model}
    )
    results = validator.run(study)
    assert results.models["m"].tests["assumption"].outcome == "pass"
    assert not results.reaches("medium")


DAYS = st.dates(datetime.date(2015, 12, 25), datetime.date(2021, 3, 5))
LEAP = st.just(datetime.date(2016, 2, 29))


@given(
    st.lists(
        st.tuples(DAYS | LEAP, DAYS | st.just(datetime.date(2017, 2, 28)), st.booleans()),
        max_size=6,
    ),
    st.sampled_from([1, 12]),
)
def test_a_census_agrees_with_counting_day_by_day(policies, months):
    policies = [(min(a, b), max(a, b), event) for a, b, event in policies]
    policies.append((datetime.date(2017, 1, 31), datetime.date(2019, 1, 31), True))
    expected = np.zeros((2, 7))
    for issue, end, event in policies:
        for k in range(80):
            opens, closes = (issue + relativedelta(months=months * n) for n in (k, k + 1))
            last = end <= closes
            share = (end - opens) / (closes - opens) if last and not event else 1
            expected[:, k * months // 12] += last and event, share
            if last:
                break
    issues, ends, events = zip(*policies, strict=True)
    table = table_of(
        issue_date=pd.to_datetime(issues),
        end_date=pd.to_datetime(ends),
        status=np.where(events, "gone", "other"),
    )
    census = Census(event="gone", step="year" if months == 12 else "month")
    rows, events, exposure, _ = expand(table, census, [], datetime.date(2025, 1, 1))
    found = [np.bincount(rows.column("policy_year"), counts, 7) for counts in (events, exposure)]
    assert np.array(found) == approx(expected)


CENSUS = pd.DataFrame(
    {
        "issue_date": ["2020-01-01", "2020-01-01", "2021-01-01", "2025-01-01"],
        "end_date": ["2022-01-01", "2020-07-02", None, "2026-06-01"],
        "status": ["Surrender", "Death", "In force", "Surrender"],
    }
)


def test_a_census_ends_at_the_valuation_date_and_may_start_late():
    model = {"kind": "policy_lapse", "data": "t"}
    figures = fit(model, CENSUS, census={"event": "surrender"}).figures
    assert (figures["events"], figures["exposure"]) == (1, approx(2 + 0.5 + 4 + 2 * 364 / 365))
    late = fit(model, CENSUS, census={"event": "surrender", "observed_from": "2021-01-01"}).figures
    assert late["exposure"] == approx(1 + 4 + 2 * 364 / 365)


@pytest.mark.parametrize(
    ("frame", "model", "said"),
    [
        (scaled("index == 6", 1000), COUNTS, "row 7"),
        (CENSUS.assign(issue_date="2021-01-01"), {"census": {"event": "Surrender"}}, "row 2"),
        (CENSUS, {"census": {"event": "Surrender", "allowed": ["In force"]}}, "row 2"),
        (DATA, {"event": "transfers"}, "first in rows"),
    ],
)
def test_bad_data_is_named_and_blocks(frame, model, said):
    results = run_model(frame, {"kind": "policy_lapse", "data": "t"} | model)
    assert results.models["m"].status == "blocked"
    assert said in next(iter(results.findings.values())).seen


@pytest.mark.parametrize(
    ("frame", "model", "said"),
    [
        (DATA, TRUE | {"profile": {"channel": "brokre"}}, "Did you mean 'broker'"),
        (DATA, TRUE | {"linear": ["Policy Year"]}, "in the model twice"),
        (DATA, TRUE | {"reference": {"chanel": "bank"}}, "not among the factors"),
        (
            CENSUS,
            {"kind": "policy_lapse", "data": "t", "census": {"event": "Surender"}},
            "Did you mean 'Surrender'",
        ),
    ],
)
def test_faults_in_the_study(frame, model, said):
    with pytest.raises(StudyError, match=said):
        run_model(frame, model)
