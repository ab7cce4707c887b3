"""What many tests need."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import validator
from validator.base.files import StudyFolder, shipped
from validator.base.record import leaves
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


TRANSFERS = {
    "kind": "policy_lapse",
    "data": "t",
    "factors": ["channel"],
    "smooth": {"policy_year": {"knots": 4}},
    "period": "year",
}


def policy_rows(policies=1500, seed=1):
    """Four years of each policy, with a few defects."""
    rng, rows = np.random.default_rng(seed), 4 * policies
    frame = pd.DataFrame(
        {
            "policy": np.repeat([f"{n:06}" for n in range(policies)], 4),
            "year": np.tile([2022, 2023, 2024, 2025], policies),
            "policy_year": rng.integers(0, 9, rows),
            "channel": rng.choice(["agent", "bank", "o'line"], rows),
            "premium": rng.lognormal(6, 1, rows).round(2),
            "event": (rng.random(rows) < 0.1) * 1,
        }
    )
    frame.loc[[17, rows - 5], "premium"] = -1.0, np.nan
    frame.loc[rows // 2, "year"] = 2019
    return pd.concat([frame, frame.iloc[[3]]], ignore_index=True).sample(frac=1, random_state=seed)


def run_on(source, model=TRANSFERS, others=None, scheduler=None, **table):
    data = {"t": {"source": source, **table}} | (others or {})
    study = validator.Study(**HEAD, data=data, models={"m": model} if model else {})
    return validator.run(study, jobs=1, scheduler=scheduler)


def differences(ours, theirs):
    """Between two trees, beyond rounding."""
    a, b = dict(leaves(ours)), dict(leaves(theirs))
    near = {k: pytest.approx(v, rel=1e-7, abs=1e-9) for k, v in b.items() if isinstance(v, float)}
    return {k: (a.get(k), b.get(k)) for k in a | b if a.get(k) != near.get(k, b.get(k))}
