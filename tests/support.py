"""What many tests need."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

import validator
from validator.base.files import StudyFolder, shipped
from validator.data.reader import read_table
from validator.data.settings import SourceSettings

HEAD = {"undertaking": {"name": "Test Insurance"}, "valuation_date": "2025-12-31"}
LAPSE = {
    "kind": "lapse_regression",
    "data": "series",
    "period": "year",
    "response": "lapse_rate",
    "predictors": {"gdp_growth": 2, "reference_rate": 1},
}


def read(source, **settings):
    return read_table("t", SourceSettings(source=source, **settings), StudyFolder(Path()))


def table_of(**columns):
    return read(pd.DataFrame(columns)).table


def serbia():
    return read(shipped("fixtures", "example", "data", "serbia_lapse.csv")).table.frame


def run_model(frame, model, jobs=1, **study):
    """The results of one model, called `m`, on one table."""
    keys = HEAD | {"data": {model["data"]: {"source": frame}}, "models": {"m": model}} | study
    return validator.run(validator.Study(**keys), jobs=jobs)


def run_lapse(frame=None, valuation_date="2017-12-31", **model):
    frame = serbia() if frame is None else frame
    return run_model(frame, LAPSE | model, valuation_date=valuation_date)


def write_study(folder, frame=None, model=None, **study):
    """The Serbian study as files."""
    (serbia() if frame is None else frame).to_csv(folder / "series.csv", index=False)
    keys = HEAD | {"valuation_date": "2017-12-31", "data": {"series": {"source": "series.csv"}}}
    keys |= {"models": {"lapse": LAPSE | (model or {})}} | study
    (folder / "study.yaml").write_text(yaml.safe_dump(keys, sort_keys=False), encoding="utf-8")
    return folder / "study.yaml"


def check_rules(folder, frame, rules, name="house.yaml", others=None, **source):
    """The results of a rule file, by id without the file's stem."""
    content = rules if isinstance(rules, str) else yaml.safe_dump({"rules": rules})
    (folder / name).write_text(content, encoding="utf-8")
    data = {"t": {"source": frame, "rules": [{"file": str(folder / name), **source}]}}
    data |= {other: {"source": table} for other, table in (others or {}).items()}
    results = validator.check(validator.Study(**HEAD, data=data), jobs=1)["t"].rules
    return {id.partition(".")[2]: rule for id, rule in results.items()}


def failing_rows(rule):
    return [row[0] for row in rule.examples.rows] if rule.examples else []


def command(*arguments, **options):
    call = [sys.executable, "-m", "validator", *map(str, arguments)]
    return subprocess.run(call, capture_output=True, text=True, check=False, **options)
