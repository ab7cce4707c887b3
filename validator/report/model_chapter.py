"""A model's chapter: what its kind says, with the test results and the conclusion."""

from __future__ import annotations

from collections.abc import Mapping

from validator.base import text
from validator.base.evidence import TestResult
from validator.base.results import ModelResult, Results
from validator.report.document import Cell, Section, badge, number_cell
from validator.report.findings import Numbered


def write_model(
    section: Section, name: str, results: Results, findings: dict[str, Numbered]
) -> None:
    model = results.validated[name]

    def write(title: str, part: str) -> None:
        if blocks := getattr(model.chapter, part):
            section.heading(title)
            section.blocks(blocks, model.tables, model.charts)

    if model.status != "assessed":
        section.add("notice", text=f"{model.reason} No figure of this model may be relied on.")
    write("Purpose", "purpose")
    if model.owner:
        section.paragraph(f"The model's owner is {model.owner}.")
    write("Data", "data")
    write("Method", "method")
    write("Results", "results")
    if model.status == "assessed":
        section.heading("Tests")
        write_tests(section, name, model.tests, results, findings)
        section.blocks(model.chapter.tests, model.tables, model.charts)
    if "replication" in model.tables:
        section.heading("Replication of the owner's figures")
        section.paragraph(
            "[table:replication] sets the owner's figures beside ours.",
            model.tests["replication"].reason,
        )
        section.table(model.tables["replication"], "replication", most=60)
    write("Sensitivities", "sensitivities")
    write("Limitations", "limitations")
    _write_conclusion(section, name, model, results, findings)


def write_tests(
    section: Section,
    owner: str,
    tests: Mapping[str, TestResult],
    results: Results,
    findings: dict[str, Numbered],
) -> None:
    # Nothing to replicate is no test that could not be run.
    tests = {
        id: t for id, t in tests.items() if id != "replication" or t.outcome != "not_applicable"
    }
    outcomes = [test.outcome for test in tests.values()]
    verbs = {
        "pass": "passed",
        "fail": "failed",
        "inconclusive": "could not be decided",
        "not_applicable": "did not apply",
        "error": "broke",
    }
    counts = text.listing(f"{outcomes.count(o)} {v}" for o, v in verbs.items() if o in outcomes)
    policy = results.policy
    section.paragraph(
        "Every test passed ([table:tests])."
        if set(outcomes) == {"pass"}
        else f"Of {text.count(len(tests), 'test')}, {counts} ([table:tests]).",
        f"The significance level is {text.level(policy['significance'])}. Power is the chance of "
        "detecting the fault named in Appendix D; a pass needs "
        f"{text.level(policy['power_floor'])}."
        if any(test.power is not None for test in tests.values())
        else "",
    )
    header = [Cell("Test"), *(Cell(n, "number") for n in ("Statistic", "p-value", "Power"))]
    header += [Cell("Outcome", "outcome"), Cell("", "link")]
    rows = [_test_row(id, test, findings.get(f"{owner}.{id}")) for id, test in tests.items()]
    used = [
        i for i in range(len(header)) if any(row[i].text not in ("", text.BLANK) for row in rows)
    ]
    section.grid(
        "Test results",
        [header[i] for i in used],
        [[row[i] for i in used] for row in rows],
        name="tests",
        css="tests",
    )


def _test_row(id: str, test: TestResult, finding: Numbered | None) -> list[Cell]:
    p_value = Cell(text.BLANK, "number")
    if test.decisive_p_value is not None:
        shown = text.p_value(test.decisive_p_value, test.p_value_bound)
        p_value = Cell(shown, "number", test.deciding_test)
    limit = ""
    if test.limit is not None:
        in_percent = test.statistic_style.startswith("percent")
        limit = f"limit {text.level(test.limit) if in_percent else text.exact(test.limit)}"
    reason = test.reason
    if test.deciding_test and test.p_value is not None:
        reason += f" By chi-square, {text.p_clause(test.p_value)}."
    if id == "replication" and test.diagnosis:
        reason = f"{test.diagnosis.title}."
    return [
        Cell(test.title, detail=reason),
        number_cell(test.statistic, test.statistic_style, limit),
        p_value,
        number_cell(test.power, "chance"),
        badge(test.outcome),
        finding.link if finding else Cell(""),
    ]


def _write_conclusion(
    section: Section, name: str, model: ModelResult, results: Results, findings: dict[str, Numbered]
) -> None:
    conclusion = results.opinion.models[name]
    if model.status == "assessed":
        section.heading("Conclusion")
        section.add("conclusion", conclusion=conclusion)
    if own := [findings[id] for id in conclusion.findings]:
        section.add("finding_list", entries=own)
    if remarks := results.narrative.get(f"models.{name}"):
        section.subheading(remarks.title)
        section.narrative(remarks)
