import pytest

from validator import StudyError
from validator.base.documents import parse_yaml
from validator.base.evidence import Effect, TestResult
from validator.base.results import ModelResult
from validator.governance.catalogue import catalogue_of
from validator.governance.coverage import articles
from validator.governance.findings import model_findings
from validator.governance.outcomes import judge
from validator.governance.policy import load_policy
from validator.models.registry import find_kind, kind_names

from support import run_lapse

KIND = find_kind("lapse_regression")


def policy(text=""):
    return load_policy(parse_yaml(text, "ours.yaml"))


def judged(tests, text=""):
    return judge(
        {n: TestResult(**t) for n, t in tests.items()}, policy(text).catalogue(KIND), policy(text)
    )


def findings(tests, text=""):
    model = ModelResult(kind=KIND.name, title="", status="assessed", tests=judged(tests, text))
    return dict(model_findings("m", model, policy(text).catalogue(KIND), policy(text)))


@pytest.mark.parametrize(
    ("name", "test", "outcome"),
    [
        ("reset", {"p_value": 0.01, "power": 0.1}, "fail"),
        ("reset", {"p_value": 0.3, "power": 0.9}, "pass"),
        ("reset", {"p_value": 0.3, "power": 0.4}, "inconclusive"),
        ("reset", {"p_value": float("nan"), "power": 0.9}, "error"),
        ("lrt.x", {"p_value": 0.01, "power": 0.1}, "pass"),
        ("lrt.x", {"p_value": 0.3, "power": 0.9}, "fail"),
        ("lrt.x", {"p_value": 0.01, "deciding_test": "F", "deciding_p_value": 0.2}, "fail"),
        ("vif", {"statistic": 10.1}, "fail"),
        ("vif", {"statistic": float("nan")}, "error"),
    ],
)
def test_outcomes(name, test, outcome):
    assert judged({name: test})[name].outcome == outcome


def test_two_tests_that_disagree_are_inconclusive():
    classic = {"p_value": 0.01, "decided_by": "breusch_pagan"}
    tests = judged({"breusch_pagan": {"p_value": 0.5}, "breusch_pagan_classic": classic})
    assert tests["breusch_pagan_classic"].outcome == "inconclusive"


def test_chance_and_immaterial_rejections_are_low():
    found = findings(
        {
            "reset": {"p_value": 0.04},
            "outliers": {"p_value": 0.0001, "effect": Effect(description="", relative=0.01)},
            "shapiro_wilk": {"p_value": 0.0001},
            "backtest": {"p_value": 0.9},
        }
    )
    assert {id: f.severity for id, f in found.items()} == {
        "m.reset": "low",
        "m.outliers": "low",
        "m.shapiro_wilk": "medium",
    }
    assert "Holm" in found["m.reset"].severity_reason


def test_inconclusive_tests_share_a_finding():
    weak = {"p_value": 0.5, "power": 0.1}
    assert findings({"reset": weak, "outliers": weak})["m.inconclusive"].evidence == [
        "reset",
        "outliers",
    ]


def test_a_company_overrides_part_of_the_policy():
    ours = "tests: {lapse_regression: {vif: {limit: 5, severity: high}}}\nopinion: {low: not_fit}"
    assert findings({"vif": {"statistic": 6}}, ours)["m.vif"].severity == "high"
    assert policy(ours).opinion == policy().opinion | {"low": "not_fit"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name: x\nsignificanse: 0.01", "ours.yaml, line 2.*'significance'"),
        ("tests: {lapse_regression: {viff: {limit: 1}}}", "Did you mean 'vif'"),
        ("tests: {lapse_regression: {reset: {limit: 1}}}", "not judged against a limit"),
    ],
)
def test_faults_in_a_policy(text, said):
    with pytest.raises(StudyError, match=said):
        policy(text)


@pytest.mark.parametrize("kind", kind_names())
def test_every_test_is_evidence_for_a_provision(kind):
    cited = {a for spec in articles()["provisions"].values() for a in spec.get("cites", [])}
    tests = catalogue_of(find_kind(kind), {}).tests
    assert [name for name, entry in tests.items() if not cited & set(entry.articles)] == []


@pytest.mark.parametrize(
    ("reported", "severity"),
    [
        ({"forecast": 0.1376, "Coefficients": {"GDP growth": 0.4483}}, None),
        ({"forecast": 0.1390}, "low"),
        ({"forecast": 0.2}, "high"),
        ({"coefficients": {"unemployment": 0.1}}, "high"),
        ({"stress_down": 0.0963812}, "high"),
    ],
)
def test_replication(reported, severity):
    finding = run_lapse(reported=reported).findings.get("m.replication")
    assert (finding and finding.severity) == severity


@pytest.mark.parametrize(
    ("reported", "said"),
    [
        ({"forcast": 0.1}, "Did you mean 'forecast'"),
        ({"coefficients": {"gdp_grwth": 0.1}}, "Did you mean 'gdp_growth'"),
        ({"forecast": "13%"}, "a number"),
        ({"prediction_interval": 0.1}, "lower and upper"),
    ],
)
def test_reported_figures_that_cannot_be_compared(reported, said):
    with pytest.raises(StudyError, match=said):
        run_lapse(reported=reported)


def test_an_opinion_names_a_graver_one_on_what_it_uses(example):
    term = example.opinion.models["term"]
    assert example.models["term"].depends_on == ["lapse", "mass"]
    assert term.proposed == "fit"
    assert "“Lapse up and down” (not fit for purpose)" in term.reason
    assert "Mass lapse" not in term.reason
