import os
import secrets
import shutil
import socket
import sqlite3
import subprocess
import tempfile
import zipfile
from pathlib import Path

import pytest
import sqlalchemy as sa
import yaml

import validator
from validator import StudyError
from validator.data.large import database

from support import HEAD, TRANSFERS, differences, policy_rows, run_on

ODD = 'my "table"; drop %s :x'


@pytest.fixture(scope="module")
def server():
    """A PostgreSQL server of its own on loopback. Its password is in TEST_PASSWORD."""
    found = [
        *Path("/usr/lib/postgresql").glob("*/bin/initdb"),
        *filter(None, [shutil.which("initdb")]),
    ]
    if not found:
        assert not os.environ.get("REQUIRE_POSTGRESQL")
        pytest.skip("PostgreSQL is not installed")
    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        folder, password = Path(name), f"p@ss/{secrets.token_hex(8)}"
        # The server refuses to run as root.
        user = "postgres" if os.geteuid() == 0 else None
        (folder / "password").write_text(password)
        if user:
            shutil.chown(folder, user)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]

        def call(program, *arguments):
            command = [Path(found[0]).with_name(program), "-D", "db", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        call(
            "initdb", "-U", "reader", "-A", "scram-sha-256", "-E", "UTF8", "-N", "--pwfile=password"
        )
        call("pg_ctl", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F", "start")
        try:
            patch.setenv("TEST_PASSWORD", password)
            url = f"postgresql+psycopg://reader@127.0.0.1:{port}/postgres"
            engine = sa.create_engine(
                sa.make_url(url).set(password=password), poolclass=sa.NullPool
            )
            fill(engine)
            yield {"source": url, "password_env": "TEST_PASSWORD"}, engine
        finally:
            call("pg_ctl", "-m", "immediate", "stop")


def fill(engine):
    policy_rows().to_sql(ODD, engine, index=False)
    policy_rows().iloc[::-1].to_sql("reversed", engine, index=False)


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    if request.param == "postgresql":
        return request.getfixturevalue("server")[0]
    fill(sa.create_engine(url := f"sqlite:///{tmp_path}/a b.db", poolclass=sa.NullPool))
    return {"source": url}


@pytest.mark.parametrize("stream", [True, False])
def test_a_database_gives_the_results_of_a_file_in_any_order(db, stream):
    found = run_on(**db, table=ODD, stream=stream)
    assert not differences(found.models["m"].figures, run_on(policy_rows()).models["m"].figures)
    assert ("GROUP BY" in found.data["t"].reading.query) == stream
    query = "select * from reversed where channel not like '%:x;' -- all;"
    again = run_on(**db, query=query, stream=stream)
    assert (again.data["t"].sha256, again.models) == (found.data["t"].sha256, found.models)
    fewer = run_on(**db, model=None, query="select * from reversed limit 6000", stream=stream)
    assert fewer.data["t"].sha256 != found.data["t"].sha256


def test_faults_are_named(db):
    with pytest.raises(StudyError, match=r"data\.t\.source.*missing"):
        run_on(**db, table="missing")
    with pytest.raises(StudyError, match="more than one statement"):
        run_on(**db, query="select 1) a; drop table reversed; --")
    assert run_on(**db, query="select * from reversed where 1 = 0").models["m"].status == "error"


def test_sqlite_is_never_created_and_may_mix_types(tmp_path):
    with pytest.raises(StudyError, match="does not exist"):
        run_on(url := f"sqlite:///{tmp_path}/a.db", table="t")
    with sqlite3.connect(tmp_path / "a.db") as connection:
        connection.executescript("create table t (x); insert into t values (1), ('n/a'), (2.5)")
    column = run_on(url, None, table="t").data["t"].reading.columns["x"]
    assert (column.type, column.blanks) == ("number", 1)


def test_postgresql_types(server):
    query = (
        "select 1.50::numeric a, date '2020-01-31' b, true c, gen_random_uuid() d, '{}'::jsonb e"
    )
    columns = run_on(**server[0], model=None, query=query).data["t"].reading.columns
    assert [column.type for column in columns.values()] == [
        "number",
        "date",
        "yes/no",
        "text",
        "text",
    ]


def test_nothing_can_be_written_and_later_rows_are_not_seen(server, monkeypatch):
    keys, engine = server
    with engine.begin() as connection:
        connection.exec_driver_sql("create sequence s; create table live as select 1 x")
    with pytest.raises(StudyError, match="read-only"):
        run_on(**keys, query="select nextval('s')")
    fetch = database._fetch

    def meanwhile(*arguments):
        with engine.begin() as connection:
            connection.exec_driver_sql("insert into live values (2)")
        return fetch(*arguments)

    before = run_on(**keys, model=None, table="live").data["t"].sha256
    monkeypatch.setattr(database, "_fetch", meanwhile)
    assert run_on(**keys, model=None, table="live").data["t"].sha256 == before


def test_a_dropped_connection_writes_nothing(server, monkeypatch, tmp_path):
    keys, engine = server
    array, dropped = database._array, []

    def dropping(values):
        if not dropped:
            with engine.connect() as connection:
                others = (
                    "from pg_stat_activity where backend_type = 'client backend' and pid <> "
                    "pg_backend_pid()"
                )
                dropped.append(
                    connection.exec_driver_sql(f"select pg_terminate_backend(pid, 5000) {others}")
                )
        return array(values)

    monkeypatch.setattr(database, "_FETCHED_ROWS", 100)
    monkeypatch.setattr(database, "_array", dropping)
    with pytest.raises(StudyError, match="connection was lost"):
        validator.run(
            validator.Study(**HEAD, data={"t": keys | {"table": "reversed"}}), tmp_path / "out"
        )
    assert not (tmp_path / "out").exists()


def test_the_password_is_never_shown(server, monkeypatch, tmp_path):
    secret = os.environ["TEST_PASSWORD"].partition("/")[2]
    study = HEAD | {"data": {"t": server[0] | {"table": "reversed"}}, "models": {"m": TRANSFERS}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    validator.run(tmp_path, tmp_path / "out", formats="json", jobs=1)
    archive = zipfile.ZipFile(validator.pack(tmp_path / "out"))
    assert not any(secret.encode() in archive.read(name) for name in archive.namelist())
    monkeypatch.setenv("TEST_PASSWORD", f"{secret}x")
    inline = server[0]["source"].replace("reader@", f"reader:{secret}@")
    for keys in (
        server[0],
        {"source": inline},
        {"source": f"{server[0]['source']}?password={secret}"},
    ):
        with pytest.raises(StudyError, match="password") as caught:
            run_on(**keys, table="reversed")
        assert secret not in str(caught.value)
