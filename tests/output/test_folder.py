import errno
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import validator
from validator import StudyError
from validator.output.folder import manifest, replace_files, settle

from support import run_lapse


def content(folder):
    return {
        f.name: f.read_bytes() for f in folder.iterdir() if not f.name.startswith((".", "run-"))
    }


def test_only_our_own_files_are_replaced_or_removed(tmp_path):
    replace_files(tmp_path, {"a.pdf": b"1", "b.html": b"1", "c.xlsx": b"1"}, keep_others=False)
    (tmp_path / "notes.txt").write_bytes(b"mine")
    (tmp_path / "a.pdf").write_bytes(b"annotated")
    (tmp_path / "c.xlsx").write_bytes(b"edited")
    assert replace_files(tmp_path, {"a.pdf": b"2"}, keep_others=False) == [
        tmp_path / "a.kept-1.pdf"
    ]
    assert content(tmp_path) == {
        "a.pdf": b"2",
        "a.kept-1.pdf": b"annotated",
        "c.xlsx": b"edited",
        "notes.txt": b"mine",
    }


def test_a_locked_file_leaves_the_previous_output_whole(tmp_path, monkeypatch):
    replace_files(tmp_path, {"a": b"1", "b": b"1", "stale": b"1"}, keep_others=False)
    before, replace = content(tmp_path), Path.replace

    def locked(source, target):
        if source.name == "b":
            raise PermissionError(13, "Permission denied", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(StudyError, match="'b' cannot be written"):
        replace_files(tmp_path, {"new": b"2", "a": b"2", "b": b"2"}, keep_others=False)
    assert content(tmp_path) == before


def test_ctrl_c_waits_until_the_folder_is_consistent(tmp_path, monkeypatch, request):
    # A shell starts background jobs with SIGINT ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    replace_files(tmp_path, {"a": b"1", "b": b"1"}, keep_others=False)
    replace = Path.replace

    def interrupted(source, target):
        os.kill(os.getpid(), signal.SIGINT)
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        replace_files(tmp_path, {"a": b"2", "b": b"2"}, keep_others=False)
    assert content(tmp_path) == {"a": b"2", "b": b"2"}


def test_an_interruption_while_rendering_changes_nothing(tmp_path, monkeypatch):
    validator.render(run_lapse(), tmp_path, formats=["xlsx"])
    before = content(tmp_path)

    def interrupt(results):
        raise KeyboardInterrupt

    monkeypatch.setattr("validator.report.workbook.evidence_workbook", interrupt)
    with pytest.raises(KeyboardInterrupt):
        validator.render(run_lapse(link="logit"), tmp_path, formats=["xlsx"])
    assert content(tmp_path) == before


def test_results_come_back_whole(tmp_path, example):
    validator.render(example, tmp_path, formats="json")
    assert validator.load_results(tmp_path) == example


@pytest.mark.parametrize(
    ("stored", "said"),
    [
        ("{", "not valid JSON"),
        (json.dumps({"format": 99}), "Upgrade"),
        ('{"format": 1}', "is missing"),
    ],
)
def test_damaged_results(tmp_path, stored, said):
    (tmp_path / "results.json").write_text(stored)
    with pytest.raises(StudyError, match=said):
        validator.load_results(tmp_path)


KILLED = """
import os, sys
from pathlib import Path
from validator.output.folder import manifest, replace_files, settle
moves, replace = [int(sys.argv[2])], Path.replace
def dying(source, target):
    moves[0] -= 1
    return os._exit(9) if moves[0] < 0 else replace(source, target)
Path.replace = dying
replace_files(Path(sys.argv[1]), {"a": b"2", "new": b"2", "b": b"2"}, keep_others=False)
"""


@pytest.mark.parametrize("moves", range(5))
def test_a_run_killed_between_two_files_is_undone(tmp_path, moves):
    replace_files(tmp_path, {"a": b"1", "b": b"1", "stale": b"1"}, keep_others=False)
    before = content(tmp_path), manifest(tmp_path)
    killed = subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(moves)], check=False)
    settle(tmp_path)
    assert (killed.returncode, content(tmp_path), manifest(tmp_path)) == (9, *before)


def test_a_full_disk_leaves_the_previous_output_whole(tmp_path, monkeypatch):
    replace_files(tmp_path, {"a": b"1", "b": b"1"}, keep_others=False)
    room = iter(range(2))

    def full(descriptor):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StudyError, match="No space left"):
        replace_files(tmp_path, {"a": b"2", "b": b"2"}, keep_others=False)
    assert content(tmp_path) == {"a": b"1", "b": b"1"}


def test_two_writers_never_mix_their_files(tmp_path):
    def write(mark):
        replace_files(tmp_path, dict.fromkeys("abcdef", bytes([mark])), keep_others=False)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(8)))
    assert (len(content(tmp_path)), len(set(content(tmp_path).values()))) == (6, 1)
