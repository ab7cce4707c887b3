"""The self-test of an installation, and the record of it that users file with their report."""

from __future__ import annotations

import datetime
import platform
from pathlib import Path

from validator.base import text
from validator.base.exhibits import Table, columns
from validator.base.parallel import Workers
from validator.base.record import Record
from validator.output.build import Built
from validator.output.publish import Published, write
from validator.pipeline.conclude import software
from validator.report.qualification import qualification_html
from validator.selftest.catalogue import Score, scores, share_right
from validator.selftest.references import Reference, references

# One seed is a small sample, so these are wider than the rates that many seeds must reach.
_LEAST_FOUND, _LEAST_QUIET = 0.9, 0.75


class Qualification(Record):
    format: int = 1
    date: datetime.date
    system: str
    software: dict[str, str]
    passed: bool
    summary: str
    references: list[Reference]
    scores: list[Score]


def qualify(seeds: int, workers: Workers) -> Qualification:
    workers.progress("Computing the reference values", None)
    values, found = references(), scores(range(seeds), range(seeds), workers)
    caught, quiet = share_right(found, sound=False), share_right(found, sound=True)
    agreeing, faults = sum(v.agrees for v in values), sum(not score.sound for score in found)
    return Qualification(
        date=datetime.date.today(),
        system=f"{platform.system()} on {platform.machine()}",
        software=software(),
        passed=agreeing == len(values) and caught >= _LEAST_FOUND and quiet >= _LEAST_QUIET,
        summary=f"{agreeing} of {len(values)} reference values are reproduced. With "
        f"{text.count(seeds, 'seed')} for each of {faults} planted faults, the cause was found in "
        f"{text.percent(caught, 0)} of the runs; {text.level(_LEAST_FOUND)} are needed. "
        f"{text.percent(1 - quiet, 0)} of the sound runs raised a medium or high finding; "
        f"{text.level(1 - _LEAST_QUIET)} are allowed.",
        references=values,
        scores=found,
    )


def write_record(record: Qualification, folder: Path) -> Published:
    from validator.report.pdf import PangoMissing, as_pdf

    stored = record.model_dump_json(indent=1).encode() + b"\n"
    html = qualification_html(record.model_dump(), _tables(record))
    built = Built({"qualification.json": stored, "qualification.html": html.encode()})
    try:
        built.files["qualification.pdf"] = as_pdf(html, record.date, stored, "qualification.json")
    except PangoMissing as missing:
        built.notices.append(str(missing))
    return write(folder, built, keep_others=True)


def _tables(record: Qualification) -> list[Table]:
    def tally(area: str, sound: bool) -> str:
        own = [score for score in record.scores if (score.area, score.sound) == (area, sound)]
        return f"{sum(score.right for score in own)} of {sum(score.runs for score in own)}"

    tables = [
        Table(
            title="Reference values",
            columns=columns(
                "Source", "Figure", ("Expected", "exact"), ("Computed", "exact"), "Agrees"
            ),
            rows=[[v.source, v.figure, v.expected, v.found, v.agrees] for v in record.references],
        ),
        Table(
            title="Runs on simulated studies",
            columns=columns(
                "Area",
                "Sound study",
                ("Sound, and passed", "exact"),
                ("Faulty, and found", "exact"),
            ),
            rows=[
                [s.area, s.description, tally(s.area, True), tally(s.area, False)]
                for s in record.scores
                if s.sound
            ],
            note="A fault is found if a finding of medium or high severity points at its cause.",
        ),
        Table(
            title="Faults that were missed",
            columns=columns("Area", "Fault", ("Runs", "integer"), ("Missed", "integer")),
            rows=[
                [s.area, s.description, s.runs, s.runs - s.right]
                for s in record.scores
                if not s.sound and s.right < s.runs
            ],
        ),
    ]
    return [table for table in tables if table.rows]
