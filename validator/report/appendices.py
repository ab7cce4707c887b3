"""The appendices: legal coverage, data directory, policy, definitions, software."""

from __future__ import annotations

from collections.abc import Mapping

from validator.base import text
from validator.base.evidence import TestResult
from validator.base.results import Provision, Results
from validator.report.document import Cell, Document, Section, badge, number_cell

_OPINIONS = {
    "fit": "fit for purpose",
    "fit_with_limitations": "fit with limitations",
    "not_fit": "not fit for purpose",
}


def write_appendices(document: Document, results: Results) -> None:
    guidelines = "IM is EIOPA's guidelines on internal models (EIOPA-BoS-14/180)."
    write_coverage(
        document.section("appendices", "Coverage of the law"),
        results.coverage,
        guidelines,
    )
    write_directory(document.section("appendices", "Data directory"), results)
    _policy(document.section("appendices", "Validation policy", "unbroken"), results)
    if any(model.status == "assessed" for model in results.validated.values()):
        _definitions(document.section("appendices", "Definitions of the tests"), results)
    write_software(document.section("appendices", "Software and files", "unbroken"), results)


def write_coverage(section: Section, coverage: Mapping[str, Provision], guidelines: str) -> None:
    section.paragraph(
        "[table:coverage] shows where this report holds evidence for each provision. Evidence "
        "includes failed tests, and is no statement of compliance. D is Directive 2009/138/EC and "
        "R is Delegated Regulation (EU) 2015/35, in their original texts.",
        guidelines,
    )
    rows: list[list[Cell | str]] = [
        [
            provision.reference,
            provision.requirement,
            Cell("; ".join(provision.evidence), detail="; ".join(provision.gaps)),
            badge(provision.status),
        ]
        for provision in coverage.values()
    ]
    header = ["Provision", "Requirement", "In this report", "Status"]
    section.grid("Coverage, article by article", header, rows, name="coverage", css="coverage")


def write_directory(section: Section, results: Results) -> None:
    if not results.data:
        section.paragraph("The study reads no table.")
        return
    rows: list[list[Cell | str]] = []
    for name, table in results.data.items():
        readers = [model.title for model in results.models.values() if name in model.data]
        source = table.source + (" (simulated)" if table.simulated else "")
        rows.append(
            [
                name,
                Cell(source, detail=table.sha256),
                number_cell(table.rows, "integer"),
                Cell("; ".join(readers) or "No model", detail=table.owner),
            ]
        )
    header: list[Cell | str] = [
        "Table",
        "Source and SHA-256",
        Cell("Rows", "number"),
        "Used by; owner",
    ]
    section.grid("Sources of data", header, rows, css="directory")


def _policy(section: Section, results: Results) -> None:
    policy = results.policy
    rules = [f"{grade} → {severity}" for grade, severity in policy["rule_severity"].items()]
    opinions = [f"{cause} → {_OPINIONS[verdict]}" for cause, verdict in policy["opinion"].items()]
    limits = policy["major_change"]
    major = [
        f"the SCR moves by over {text.level(limits['scr'])}",
        f"a key figure by over {text.level(limits['figure'])}",
        *["a model is added or removed"] * limits["models"],
        *["the opinion changes"] * limits["opinion"],
    ]
    rows = [
        ["Significance level", text.level(policy["significance"])],
        ["Least power for a pass", text.level(policy["power_floor"])],
        ["Effect below which a finding is low", text.level(policy["materiality"])],
        [
            "A rejection that fails Holm's correction is low",
            text.formatted(policy["holm_correction"], "text"),
        ],
        ["Tolerance of replication", text.level(policy["replication_tolerance"])],
        ["Failed data rule → finding", "; ".join(rules)],
        ["Gravest finding → proposed opinion", "; ".join(opinions)],
        [
            "Steps up in severity",
            "; ".join(f"{cause}: {steps}" for cause, steps in policy["escalation"].items()),
        ],
        ["A change is major if", "; or ".join(major)],
    ]
    section.paragraph(
        f"The law sets no thresholds. Those of [table:policy] are the undertaking's policy "
        f"(“{policy['name']}”). A blocked or unfitted model gets no opinion."
    )
    section.grid(
        "Thresholds and escalation", ["Criterion", "Setting"], rows, name="policy", css="pairs"
    )


def _definitions(section: Section, results: Results) -> None:
    """Each test once, however many models or terms it is run on."""
    models = [model for model in results.validated.values() if model.status == "assessed"]
    for kind in dict.fromkeys(model.kind for model in models):
        alike, grades = [m for m in models if m.kind == kind], results.policy["tests"].get(kind, {})
        first: dict[str, tuple[str, TestResult]] = {}
        for id, test in (pair for model in alike for pair in model.tests.items()):
            family, _, term = id.partition(".")
            if family != "replication" or test.outcome != "not_applicable":
                first.setdefault(family, (term, test))
        rows: list[list[Cell | str]] = [
            [
                Cell(
                    test.title.replace(term, "…") if term else test.title,
                    detail=_settings(test) if len(alike) == 1 and not term else "",
                ),
                Cell(test.purpose, detail=_hypotheses(test)),
                "low" if test.decided_by else grades.get(family, {}).get("severity", ""),
                ", ".join(article.replace(" ", "\u00a0") for article in test.articles),
            ]
            for family, (term, test) in first.items()
        ]
        titles = text.listing((f"“{model.title}”" for model in alike), 3)
        header = ["Test", "Purpose", "If it fails", "Articles"]
        section.grid(f"Tests of {titles}", header, rows, css="definitions")


def _settings(test: TestResult) -> str:
    def shown(value: object) -> str:
        values = value if isinstance(value, list) else [value]
        return text.listing(text.formatted(one, "exact") for one in values)

    return "; ".join(f"{text.words(name)}: {shown(value)}" for name, value in test.settings.items())


def _hypotheses(test: TestResult) -> str:
    null = (
        test.null_hypothesis
        and f"Null hypothesis: {test.null_hypothesis[0].lower()}{test.null_hypothesis[1:]}"
    )
    return f"{null} {test.power_against and f'Power is against {test.power_against}.'}".strip()


def write_software(section: Section, results: Results) -> None:
    versions = text.listing(f"{name} {version}" for name, version in results.software.items())
    section.paragraph(
        f"The same study, data and software give the same results. The seed is {results.seed}. "
        f"This run used {versions}."
    )
    if results.files:
        rows = [[Cell(name), Cell(sha256, "hash")] for name, sha256 in results.files.items()]
        section.grid("The study and the files that it names", ["File", "SHA-256"], rows)
