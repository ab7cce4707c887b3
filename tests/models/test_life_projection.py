import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from pytest import approx
from scipy import linalg

import validator
from validator import StudyError
from validator.fixtures.simulate import life_portfolio, mortality_table, pareto_panel
from validator.models.life_projection.products import transitions

from support import HEAD

POLICIES, TABLE = life_portfolio(30), mortality_table()
LAPSE = [0.2, 0.1, 0.7, 0.05]
MODEL = {
    "kind": "life_projection",
    "product": "term",
    "data": "p",
    "mortality": {"data": "q"},
    "lapse": LAPSE,
    "curve": 0.02,
    "expense": 30,
    "expense_inflation": 0.02,
}


def run(points=POLICIES, data=None, models=None, **settings):
    tables = {"p": {"source": points}, "q": {"source": TABLE}} | (data or {})
    return validator.run(
        validator.Study(**HEAD, data=tables, models={"m": MODEL | settings} | (models or {}))
    )


def recursion(p, endowment, death=lambda q, t: q, lapse=lambda w, t: w, expense=30, inflation=0.02):
    """One policy's provisions, backwards from its end, and its surrender values."""
    paid = [
        endowment * p.sum_insured * (p.duration + t) / (p.duration + p.term)
        for t in range(p.term + 1)
    ]
    values = [0.0] * p.term + [paid[-1]]
    for t in reversed(range(p.term)):
        q, w = death(TABLE.rate[p.age + t - 18], t), lapse(LAPSE[min(p.duration + t, 3)], t)
        later = q * p.sum_insured + (1 - q) * (w * paid[t + 1] + (1 - w) * values[t + 1])
        values[t] = expense * (1 + inflation) ** t - p.premium + later / 1.02
    return values, paid


@pytest.mark.parametrize("product", ["term", "endowment"])
def test_charges_agree_with_a_recursion_policy_by_policy(product):
    endowment = product == "endowment"
    policies = POLICIES.assign(
        premium=POLICIES.premium
        + endowment * 0.75 * POLICIES.sum_insured / (POLICIES.duration + POLICIES.term)
    )
    expected = {}
    for p in policies.itertuples():
        base, paid = recursion(p, endowment)
        strain = np.subtract(paid, base)[1:]
        shocked = {
            "mortality": {"death": lambda q, t: 1.15 * q},
            "longevity": {"death": lambda q, t: 0.8 * q},
            "catastrophe": {"death": lambda q, t: q + 0.0015 * (t == 0)},
            "expense": {"expense": 33, "inflation": 0.03},
            "lapse_up": {"lapse": lambda w, t, s=strain: min(1.5 * w, 1) if s[t] > 0 else w},
            "lapse_down": {"lapse": lambda w, t, s=strain: max(w / 2, w - 0.2) if s[t] < 0 else w},
        }
        rises = {
            name: recursion(p, endowment, **how)[0][0] - base[0] for name, how in shocked.items()
        }
        for name, rise in (rises | {"lapse_mass": 0.4 * (paid[0] - base[0])}).items():
            expected[name] = expected.get(name, 0) + p.policies * max(rise, 0)
        expected["best"] = expected.get("best", 0) + p.policies * base[0]
    figures = run(policies, product=product).models["m"].figures
    assert figures["best_estimate"] == approx(expected.pop("best"))
    assert {name: figures["charges"][name] for name in expected} == approx(expected, abs=1e-4)


def test_pension_transitions_are_the_matrix_exponential():
    die, move, stop = 0.02, 0.07, 0.1
    generator = np.zeros((4, 4))
    generator[0, 1:], generator[1, 2:] = (stop, die, move), (die, move)
    year = linalg.expm(generator - np.diag(generator.sum(axis=1)))[0]
    found = transitions(*(-np.expm1(-np.array([x])) for x in (die, move, stop)))
    assert np.ravel(found) == approx([year[0] + year[1], year[0], year[3]])


def test_a_pension_is_worth_its_fund_less_what_the_company_keeps():
    one = POLICIES.head(1).assign(policies=1, term=1, duration=0, fund=1000, premium=100)
    plain = {"product": "pension", "expense": 0, "mortality": 0}
    assert run(**plain).models["m"].figures["best_estimate"] == approx(
        POLICIES.fund @ POLICIES.policies
    )
    figures = (
        run(one, **plain, pension={"fee": 0.01, "transfer_fee": 0.05, "clawback": 0.5})
        .models["m"]
        .figures
    )
    assert figures["best_estimate"] == approx(
        1100 * 0.99 * (1 - 0.2 * 0.05) - 100 - 0.2 * 200 / 1.02
    )


def test_an_own_mass_shock_does_not_count_ordinary_lapses_twice():
    figures = run(lapse=0.1, shocks={"mass": 0.28, "up": 1.5, "down": 0.5}).models["m"].figures
    standard, own = figures["charges"], figures["internal_charges"]
    assert own["lapse_mass"] == approx(standard["lapse_mass"] * 0.2 / 0.4)
    assert (own["lapse_up"], own["lapse_down"]) == approx(
        (standard["lapse_up"], standard["lapse_down"])
    )
    first_year = (
        run(POLICIES.assign(duration=0), lapse=0.1, mass_timing="first_year").models["m"].figures
    )
    assert 0 < first_year["charges"]["lapse_mass"] != approx(standard["lapse_mass"])


def test_the_three_forms_of_a_curve_agree(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "rfr.xlsx") as book:
        book.add_worksheet("Main_Menu")
        sheet = book.add_worksheet("RFR_spot_no_VA")
        rows = [
            ["Main menu", "Euro", "Poland"],
            ["", "EUR", "PL"],
            ["Coupon_freq", 1, 1],
            *([t, 0.05, 0.02] for t in range(1, 41)),
        ]
        for number, row in enumerate(rows, 1):
            sheet.write_row(number, 1, row)
    table = {"c": {"source": pd.DataFrame({"maturity": [1, 40], "rate": 0.02})}}
    curves = ({"source": str(tmp_path / "rfr.xlsx"), "country": "poland"}, {"data": "c"})
    flat = run().models["m"].figures["best_estimate"]
    assert [
        run(curve=curve, data=table).models["m"].figures["best_estimate"] for curve in curves
    ] == approx([flat] * 2)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (
            {"points": POLICIES.assign(age=POLICIES.age.mask(POLICIES.index == 2, 99))},
            "age 101, which row 3",
        ),
        (
            {
                "curve": {"data": "c"},
                "data": {"c": {"source": pd.DataFrame({"maturity": [1, 2], "rate": 0.02})}},
            },
            "ends at 2 years",
        ),
        ({"lapse": {"model": "nothing"}}, "no model 'nothing'"),
        ({"lapse": {"model": "m"}}, "of the kind life_projection"),
        ({"shocks": {"up": "lapse"}}, r"write \{model: lapse\}"),
        ({"expense_inflation": 3}, "For 3%, write 0.03"),
        ({"curve": "2.5%"}, "For 2.5%, write 0.025"),
        ({"expense": "1,200"}, "thousands separators"),
    ],
)
def test_faults_are_named(settings, said):
    with pytest.raises(StudyError, match=said):
        run(**settings)


def test_a_model_that_depends_on_a_blocked_one_is_blocked():
    mass = {
        "kind": "mass_lapse",
        "data": "x",
        "rate": "size",
        "entity": "company",
        "period": "year",
    }
    results = run(
        shocks={"mass": {"model": "mass"}},
        data={"x": {"source": pareto_panel(10)}},
        models={"mass": mass},
    )
    assert [model.status for model in results.models.values()] == ["blocked", "blocked"]


def test_the_example_takes_its_assumptions_from_the_other_models(example):
    annual = example.models["lapse"].figures["annual"]
    shocks = example.models["pension"].figures["internal_shocks"]
    assert shocks["lapse_down"] == approx(annual["stress_down"] / annual["forecast"])
    assert shocks["lapse_mass"] == example.models["mass"].figures["shock"]


def test_a_count_of_policies_is_not_ignored_in_silence():
    grouped = POLICIES.drop(columns="policies", errors="ignore").assign(**{"No. of policies": 4})
    ignored, named, single = (
        run(grouped, **keys) for keys in ({}, {"policies": "No. of policies"}, {"policies": None})
    )
    assert ignored.findings["m.policy_counts"].severity == "high"
    assert "m.policy_counts" not in named.findings | single.findings
    assert named.models["m"].figures["best_estimate"] == approx(
        4 * single.models["m"].figures["best_estimate"]
    )
