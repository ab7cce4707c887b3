import json

from pypdf import PdfReader

from validator.base.parallel import Workers
from validator.selftest import catalogue, qualification
from validator.selftest.faults import TRIALS
from validator.selftest.references import references


def test_the_installation_qualifies_and_gets_a_record(tmp_path):
    record = qualification.qualify(1, Workers())
    assert [value for value in record.references if not value.agrees] == []
    assert record.passed
    assert sum(not score.sound for score in record.scores) >= 40
    qualification.write_record(record, tmp_path)
    assert json.loads((tmp_path / "qualification.json").read_bytes())["passed"]
    assert (
        "passed its self-test" in PdfReader(tmp_path / "qualification.pdf").pages[0].extract_text()
    )


def test_a_broken_installation_fails(monkeypatch):
    monkeypatch.setattr("validator.stats.simulated.rank_at", lambda size, level: size - 9)
    wrong = [value.figure for value in references() if not value.agrees]
    assert wrong == ["SCR of the losses 1 to 1,000"]


def test_a_finding_about_something_else_is_no_detection(monkeypatch):
    fault = next(trial for trial in TRIALS if trial.description == "A year is missing")
    blind = type(fault)(fault.area, fault.description, fault.sound, fault.plant, ("m.outliers",))
    monkeypatch.setattr(catalogue, "TRIALS", [fault, blind])
    assert [score.right for score in catalogue.scores([0], [], Workers())] == [1, 0]
