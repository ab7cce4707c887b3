import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import validator
from validator import StudyError
from validator.report.orsa import orsa_html
from validator.report.validation import validation_html
from validator.report.workbook import evidence_workbook

from support import HEAD

CAPITAL = {
    "market": {
        "interest_down": 9,
        "equity": {"type1": 70},
        "property": {"value": 40},
        "spread": 16,
    },
    "life": {"mortality": 10, "lapse_mass": 20, "lapse_down": 4, "catastrophe": 6},
    "operational": {"life_premium": 100},
    "lac_technical_provisions": {"net_bscr": 55, "discretionary_benefits": 18},
    "lac_deferred_taxes": {"rate": 0.2, "deferred_tax_liability": 9, "future_profit": 25},
    "own_funds": {"tier1": 70, "tier2": 15},
    "mcr": {"guaranteed": 400, "absolute_floor": 4},
    "risk_margin": 15,
}
SHEET = {
    "bonds": 330,
    "equity": 70,
    "property": 40,
    "cash": 20,
    "best_estimate": 335,
    "other_liabilities": 25,
}
SHEET |= {
    "bond_duration": 6,
    "liability_duration": 8,
    "inflation_sensitivity": 3,
    "surrender_values": 300,
}
PLAN = {"growth": [0.05, 0.02], "profit": 9, "dividends": 5, "capital_moves": {2: {"tier2": -5}}}


def run(capital, orsa=None, **head):
    return validator.run(validator.Study(**(HEAD | head), capital=capital, orsa=orsa))


def orsa(scenarios=None, **more):
    return run(
        CAPITAL,
        {"appetite": 1.4, "balance_sheet": SHEET, "plan": PLAN, "scenarios": scenarios or {}}
        | more,
    ).orsa


def test_helvetia_vitas_published_templates():
    # Its solvency report for 2025, in thousands of euros.
    given = {"market": 107306, "default": 3699, "life": 86468, "operational": 11723}
    given |= {"lac_technical_provisions": -27924, "lac_deferred_taxes": 2599}
    given["own_funds"] = {"tier1": 291692, "tier2": 73388, "tier3": 1001}
    given["mcr"] = {
        "guaranteed": 2191399,
        "discretionary": 59512,
        "unit_linked": 1464598,
        "capital_at_risk": 6743780,
        "absolute_floor": 3700,
    }
    book = openpyxl.load_workbook(io.BytesIO(evidence_workbook(run(given))))
    cells = {
        (code, *row[:2]): row[3]
        for code in ("S.25.01", "S.23.01", "S.28.01")
        for row in book[code].values
    }
    published = {
        ("S.25.01", "R0100", "C0040"): 154928,
        ("S.25.01", "R0220", "C0100"): 136129,
        ("S.28.01", "R0300", "C0070"): 92960,
        ("S.28.01", "R0400", "C0070"): 61258,
        ("S.23.01", "R0540", "C0010"): 359756,
        ("S.23.01", "R0550", "C0010"): 303943,
    }
    assert {cell: cells[cell] for cell in published} == approx(published, abs=2)


@pytest.mark.parametrize(
    ("up", "more", "correlation"),
    [(9, {}, 0), (1, {}, 0.5), (1, {"parameters": "from_2027"}, 0.25)],
)
def test_the_correlation_of_spread_and_interest(up, more, correlation):
    figures = run(
        {"market": {"interest_up": up, "interest_down": 8, "spread": 5}} | more
    ).capital.figures
    rate = max(up, 8)
    assert figures["market"] == approx(np.sqrt(rate**2 + 25 + 10 * rate * correlation))


def test_caps_and_tier_limits_by_hand():
    given = {
        "life": 100,
        "operational": {"life_premium": 2000, "unit_linked_expenses": 8},
        "lac_technical_provisions": {"net_bscr": 60, "discretionary_benefits": 22},
        "lac_deferred_taxes": {"rate": 0.25, "deferred_tax_liability": 5, "future_profit": 20},
        "own_funds": {"tier1": 40, "tier1_restricted": 30, "tier2": 10, "tier3": 50},
        "mcr": {"non_life": {"fire": {"best_estimate": 100, "premium": -5}}, "absolute_floor": 4},
        "risk_margin": {"run_off": [1, 0.5], "rates": 0.1},
    }
    figures = run(given).capital.figures
    assert [
        figures[n] for n in ("operational", "lac_deferred_taxes", "scr", "mcr_linear", "mcr")
    ] == approx([32, 10, 100, 9.4, 25])
    assert (figures["eligible_for_scr"], figures["eligible_for_mcr"]) == approx(
        (40 + 10 + 30 + 15, 55)
    )
    assert figures["risk_margin"] == approx(0.06 * 110 * (1 / 1.1 + 0.5 / 1.21))
    later = run(given, valuation_date="2027-01-30").capital.figures
    assert later["risk_margin"] == approx(0.0475 * 110 * (1 / 1.1 + 0.96 * 0.5 / 1.21))


def test_the_papers_toy_company():
    scenarios = {
        "given": {"loss": 1, "exposure_factor": 0.9, "lac_after": 4.02},
        "solved": {"exposure_factor": 0.8, "scr_after": 2.73},
    }
    results = run(
        {"bscr": 7.5, "lac_technical_provisions": 5.25, "own_funds": {"tier1": 5}},
        {"scenarios": scenarios},
    )
    given, solved = (scenario.figures for scenario in results.orsa.scenarios.values())
    assert given["effects"] == approx({"exposure": -0.75, "tail": 0, "loss_absorption": 1.23})
    assert solved["lac_after"] == approx(3.27)
    assert "orsa.given.frozen_scr" in results.findings
    assert results.opinion.proposed == "fit"


def test_an_equity_fall_by_hand():
    figures = orsa({"s": {"equity": 0.5}}).scenarios["s"].figures
    before = run(CAPITAL).capital.figures
    shared = 35 * (1 - 55 / before["bscr"])
    assert figures["loss"] == approx(0.8 * (35 - shared), rel=0.01)
    halved = run(
        CAPITAL | {"market": CAPITAL["market"] | {"equity": {"type1": 35}}}
    ).capital.figures
    assert figures["effects"]["exposure"] == approx(halved["bscr"] - before["bscr"])


SHOCKS = st.fixed_dictionaries(
    {"year": st.integers(0, 5), "equity": st.floats(0, 1), "rates": st.floats(-0.03, 0.03)},
    optional={
        name: st.floats(0, 0.05)
        for name in ("spreads", "inflation", "pandemic", "mass_lapse", "mass_non_lapse", "loss")
    }
    | {"tail_factor": st.floats(0.5, 2)},
)


@settings(max_examples=8)
@given(st.lists(SHOCKS, min_size=1, max_size=3))
def test_the_sheet_balances_and_the_effects_sum_to_the_change(steps):
    actions = {
        "a": {"trigger": 1.3, "sell_equity": 0.5, "dividend_cut": 1, "capital": {"tier2": 5}}
    }
    figures = orsa({"s": {"steps": steps}}, actions=actions, appetite=None).scenarios["s"].figures
    assert sum(figures["effects"].values()) == approx(
        figures["scr"] - figures["scr_frozen"], abs=1e-9
    )
    for year in (*figures["projection"].values(), *figures["with_actions"].values()):
        assets = sum(year[name] for name in ("bonds", "equity", "property", "cash", "other_assets"))
        liabilities = year["best_estimate"] + year["risk_margin"] + year["other_liabilities"]
        assert assets - liabilities == approx(year["own_funds"], abs=1e-8)


def test_own_funds_roll_forward_and_a_null_scenario_changes_nothing():
    found = orsa({"nothing": {}})
    assert [year["own_funds"] for year in found.figures["projection"].values()] == approx(
        [85, 89, 88, 92, 96, 100]
    )
    figures = found.scenarios["nothing"].figures
    assert (figures["loss"], figures["projection"]) == (0, found.figures["projection"])


def test_the_projection_switches_parameters_in_2027():
    capital = {
        "life": 100,
        "own_funds": {"tier1": 200},
        "risk_margin": {"run_off": [1], "rates": 0},
    }
    years = run(capital, {}).orsa.figures["projection"]
    assert [years[year]["own_funds"] for year in ("2026", "2027", "2028")] == approx(
        [200, 201.25, 201.25]
    )


def test_reverse_stresses_land_on_their_limits():
    figures, levels = (
        orsa().figures,
        {"appetite": ("scr_ratio", 1.4), "scr": ("scr_ratio", 1), "mcr": ("mcr_ratio", 1)},
    )
    cases = [
        ({shock: size}, limit)
        for shock, sizes in figures["reverse_stresses"].items()
        for limit, size in sizes.items()
        if size
    ]
    cases += [(found["sizes"], limit) for limit, found in figures["most_probable_breach"].items()]
    assert len(cases) > 15
    again = orsa({f"s{i}": sizes for i, (sizes, _) in enumerate(cases)}).scenarios.values()
    for scenario, (_, limit) in zip(again, cases, strict=True):
        assert scenario.figures[levels[limit][0]] == approx(levels[limit][1], abs=1e-5)


def test_an_action_waits_for_its_trigger_and_delay():
    actions = {"cut": {"trigger": 1.2, "delay": 2, "dividend_cut": 1}}
    figures = orsa({"s": {"year": 1, "loss": 40}}, actions=actions).scenarios["s"].figures
    saved = [
        figures["with_actions"][y]["own_funds"] - figures["projection"][y]["own_funds"]
        for y in figures["projection"]
    ]
    assert (figures["actions"], saved) == ({"cut": 3}, approx([0, 0, 0, 5, 10, 15]))


@pytest.mark.parametrize(
    ("capital", "finding"),
    [
        ({"life": 10, "own_funds": {"tier1": -5}, "mcr": 3}, "capital.scr_covered"),
        ({"life": 0, "own_funds": {"tier1": 5}}, "capital.loss_absorption"),
    ],
)
def test_negative_own_funds_and_a_zero_scr_are_reported(capital, finding):
    results = run(capital, {"scenarios": {"s": {"loss": 1}}})
    assert results.findings[finding].title in orsa_html(results, results.orsa)
    assert results.findings[finding].title in validation_html(results)


@pytest.mark.parametrize(
    ("capital", "keys", "said"),
    [
        (
            CAPITAL | {"correlations": {"bscr": {"life": {"market": -1, "default": 1}}}},
            None,
            "not positive semi-definite",
        ),
        (CAPITAL | {"life": {"model": "term"}}, None, "no model 'term'"),
        (CAPITAL | {"market": {"equty": 1}}, None, "Did you mean 'equity'"),
        (
            CAPITAL,
            {"scenarios": {"s": {"equity": 0.3}}},
            r"orsa\.scenarios\.s.*Give a balance_sheet",
        ),
        (CAPITAL, {"scenarios": {"s": {"combine": "s"}}}, "circle"),
        ({"life": 1}, {}, "own_funds"),
    ],
)
def test_faults_are_named(capital, keys, said):
    with pytest.raises(StudyError, match=said):
        run(capital, keys)


def test_the_examples_two_reports_agree(example):
    assert example.orsa.figures["projection"]["2017"]["scr"] == example.capital.figures["scr"]
    assert example.orsa.tests["balance_sheet"].outcome == "pass"
    assert example.orsa.scenarios["record_claim"].figures["effects"]["tail"] > 0
    assert example.capital.summary in orsa_html(example, example.orsa)
    assert "SCR" in example.findings["lapse.replication"].effect
