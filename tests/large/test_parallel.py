import os
import signal
import time
from functools import partial

import pytest
from distributed import LocalCluster

import validator
from validator import StudyError
from validator.base import limits
from validator.base.parallel import Workers
from validator.fixtures.simulate import forecast_history, pareto_panel

from support import HEAD, TRANSFERS, policy_rows


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as started:
        yield started


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PARTITION_ROWS", 2500)
    policy_rows().to_parquet(tmp_path / "t.parquet", index=False)
    (tmp_path / "r.yaml").write_text("rules: {positive: {require: premium > 0}}")
    data = {
        "t": {
            "source": str(tmp_path / "t.parquet"),
            "stream": True,
            "rules": str(tmp_path / "r.yaml"),
        },
        "panel": {"source": pareto_panel(100, 12)},
        "past": {"source": forecast_history()},
    }
    mass = {
        "kind": "mass_lapse",
        "data": "panel",
        "rate": "lapse_rate",
        "entity": "company",
        "period": "year",
        "bootstrap": 200,
    }
    past = {
        "kind": "model_output",
        "backtest": {"data": "past", "period": "month", "realised": "loss"},
    }
    return validator.Study(**HEAD, data=data, models={"mass": mass, "m": TRANSFERS, "past": past})


def test_cores_and_a_cluster_that_loses_a_worker_give_the_same_results(study, cluster):
    steps, killed = set(), []

    def progress(step, done):
        steps.add(step.split()[0])
        if step == "Bootstrap" and not killed:
            killed.append(next(iter(cluster.workers.values())).pid)
            os.kill(killed[0], signal.SIGKILL)

    alone = validator.run(study, jobs=1)
    assert (
        validator.run(study, jobs=1, scheduler=cluster.scheduler_address, progress=progress)
        == alone
    )
    assert killed
    assert {"Scanning", "Bootstrap"} <= steps
    assert cluster.scheduler.n_tasks > 10
    assert validator.run(study, jobs=2) == alone


def test_an_error_on_a_worker_keeps_its_place(study, cluster):
    table = study.data["t"].model_copy(update={"derive": {"x": "channel + 1"}})
    faulty = study.model_copy(update={"data": study.data | {"t": table}})
    with pytest.raises(StudyError, match=r"data\.t\.derive\.x"):
        validator.run(faulty, scheduler=cluster.scheduler_address)


def test_the_work_of_a_killed_helper_is_done_here(tmp_path):
    def square(home, number):
        if os.getpid() != home:
            (tmp_path / "died").touch()
            os._exit(9)
        deadline = time.monotonic() + 60
        while not (tmp_path / "died").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        return number**2

    with Workers.start(2) as workers:
        assert workers.map(partial(square, os.getpid()), range(4), "Squaring") == [0, 1, 4, 9]
    assert (tmp_path / "died").exists()
