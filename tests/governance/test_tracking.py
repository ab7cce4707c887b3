import pandas as pd
import pytest
import yaml

import validator
from validator import StudyError
from validator.fixtures.simulate import model_scenarios
from validator.report.validation import validation_html

MODEL = {"kind": "model_output", "data": "s", "risks": ["market", "life", "non_life"]}
WRONG = {"correlations": {"market": {"life": 0.75}}}
RIGHT = {"correlations": {"market": {"life": 0.25}}}
LOSSES = model_scenarios()


@pytest.fixture
def year(tmp_path):
    def run(number, model=RIGHT, register=None, losses=LOSSES, name="m", **keys):
        if (before := tmp_path / str(number - 1)).exists():
            keys["previous"] = str(before)
        if register:
            (file := tmp_path / "findings.yaml").write_text(yaml.safe_dump(register))
            keys["findings"] = str(file)
        keys.setdefault("data", {"s": {"source": losses}})
        study = validator.Study(
            undertaking="A", valuation_date=f"{number}-12-31", models={name: MODEL | model}, **keys
        )
        return validator.run(study, tmp_path / str(number), formats="json", jobs=1)

    return run


def test_a_finding_is_new_then_recurs_then_closes(year):
    assert year(2022, WRONG).findings["m.correlations"].status == "new"
    year(2023, WRONG)
    again = year(2024, WRONG).findings["m.correlations"]
    assert (again.status, again.age_months, again.first_raised.year) == ("recurring", 24, 2022)
    last = year(2025)
    assert (list(last.findings), list(last.closed_findings)) == ([], ["m.correlations"])
    assert year(2026).closed_findings == {}


@pytest.mark.parametrize(
    ("before", "after", "id"),
    [
        (WRONG, {"model": {}}, "m.correlations"),
        (WRONG, {"name": "renamed"}, "m.correlations"),
        (WRONG, {"losses": LOSSES.assign(life="x")}, "m.correlations"),
        (
            {"reported": {"scr": 1, "scenarios": 10000}},
            {"model": {"reported": {"scenarios": 10000}}},
            "m.replication",
        ),
    ],
)
def test_removing_a_test_does_not_close_its_finding(year, before, after, id):
    year(2023, before)
    year(2024, **after)
    results = year(2025, **after)
    assert (results.findings[id].retested, results.findings[id].age_months) == (False, 24)
    assert results.opinion.proposed != "fit"
    assert "stays open" in validation_html(results)


def test_removing_a_rule_does_not_close_its_finding(year, tmp_path):
    (rules := tmp_path / "r.yaml").write_text("rules: {small: {require: life < 0}}")
    year(2024, data={"s": {"source": LOSSES, "rules": str(rules)}})
    results = year(2025)
    assert list(results.findings) == ["s.r.small"]
    assert results.opinion.proposed == "fit_with_limitations"


def test_overdue_and_expired_items_escalate_once(year):
    def register(**item):
        return {"findings": {"m.correlations": item}}

    accepted = {"by": "Board", "until": "2023-12-31", "reason": "Small"}
    late = year(2022, WRONG, register(due="2023-03-31"), report_date="2023-04-01")
    assert (late.findings["m.correlations"].severity, late.opinion.proposed) == ("high", "not_fit")
    covered = year(2023, {}, register(due="2023-03-31", accepted=accepted))
    assert covered.findings["m.correlations"].severity == "medium"
    expired = year(2024, {}, register(accepted=accepted)).findings["m.correlations"]
    assert (expired.severity, expired.escalated_from) == ("high", "medium")


def test_an_accepted_risk_caps_the_opinion(year):
    accepted = {"accepted": {"by": "Board", "until": "2026-06-30", "reason": "Known"}}
    results = year(2025, {"reported": {"scr": 1}}, {"findings": {"m.replication": accepted}})
    assert (results.findings["m.replication"].severity, results.opinion.proposed) == (
        "high",
        "fit_with_limitations",
    )


def test_peoples_findings_checks_and_judgements(year, tmp_path):
    own = {"title": "No <b>manual</b>", "severity": "high", "seen": "There is none."}
    check = {
        "title": "Used",
        "outcome": "fail",
        "evidence": "No minutes",
        "by": "Team",
        "model": "m",
    }
    judgement = {
        "title": "Copula",
        "decision": "t",
        "rationale": "Tails",
        "by": "Team",
        "review_by": "2023-06-30",
    }
    register = {
        "findings": {"manual": own, "m.corelations": {"owner": "X"}},
        "checks": {"use": check},
        "judgements": {"copula": judgement},
    }
    first = year(2023, WRONG, register)
    assert (tmp_path / "findings.yaml").read_text() == yaml.safe_dump(register)
    assert set(first.findings) == {"manual", "m.correlations", "checks.use", "judgements.copula"}
    assert first.opinion.proposed == "not_fit"
    assert "nearest id is m.correlations" in first.notices[0]
    assert "No &lt;b&gt;manual" in validation_html(first)
    second = year(2024, register={"checks": {"use": check | {"outcome": "pass"}}})
    assert set(second.findings) == {"manual", "judgements.copula"}
    closed = {"closed": {"by": "Team", "date": "2025-05-01", "reason": "Written"}}
    third = year(2025, WRONG, {"findings": {"manual": closed, "m.correlations": closed}})
    assert "manual" in third.closed_findings
    assert "raises it again" in third.findings["m.correlations"].history


@pytest.mark.parametrize(
    ("item", "said"),
    [
        ({"severity": "low"}, r"findings\.yaml, line 3.*of your own"),
        ({"due": 2026}, "not a date"),
        ({"accepted": {"by": "Board", "reason": "Small"}}, "'until' is missing"),
        ({"title": "T", "severity": "low", "seen": "S", "model": "n"}, "no model 'n'"),
    ],
)
def test_a_faulty_register_is_named(year, item, said):
    with pytest.raises(StudyError, match=said):
        year(2025, register={"findings": {"x": item}})


def test_changes_are_listed_and_classified(year, tmp_path):
    (policy := tmp_path / "p.yaml").write_text("materiality: 0.1")
    old = year(2023)
    assert validator.compare(old, tmp_path / "2023").classification == "none"
    minor = year(
        2024, RIGHT | {"standard_formula": 4e4}, losses=LOSSES * 1.04, policy=str(policy)
    ).change
    assert minor.classification == "minor"
    changed = {tuple(row[:2]) for row in minor.tables["inputs"].rows}
    assert changed >= {
        ("Data", "s"),
        ("Settings", "m.standard_formula"),
        ("Policy", "materiality"),
    }
    assert minor.tables["figures"].rows[0][-1] == pytest.approx(0.04)
    major = year(2025, losses=pd.DataFrame(LOSSES * 0.97)).change
    assert (major.classification, len(major.reasons)) == ("major", 1)


def test_the_example_has_a_closed_a_recurring_and_a_new_finding(example):
    assert "internal.monte_carlo_error" in example.closed_findings
    assert example.findings["large.random_censoring"].status == "recurring"
    assert example.findings["lapse.replication"].status == "new"
