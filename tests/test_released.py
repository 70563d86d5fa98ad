"""Files that earlier releases wrote, kept as they were in `released/COMMIT/`, must open whole."""

import json
import shutil
from pathlib import Path

import pytest
from commandline import run, run_json

RELEASE = Path(__file__).parent / "released" / "9577c5e"


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "release"))


def stored(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def leaves(value, path=()):
    """Each value that is no list or object, by its path."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {place: leaf for key, item in items for place, leaf in leaves(item, (*path, key)).items()}


def keys(document):
    return {tuple(step for step in path if isinstance(step, str)) for path in leaves(document)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("plan.json", "solve town.mend"),
        ("comparison.json", "compare town.mend"),
        ("check.json", "check town.mend"),
        ("verdict.json", "verify town.mend plan.json"),
    ],
)
def test_every_stored_key_is_still_written(name, words):
    assert keys(stored(name)) <= keys(run_json(*words.split()))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("study.json", "study valley.mend --draws 3"),
        ("every-field.json", "study every-field.mend --draws 2 --levels 20%,50%"),
    ],
)
def test_a_stored_study_gives_its_stored_findings_with_no_new_run(name, words, monkeypatch):
    monkeypatch.setattr("fairmend.analysis.study.store.Store.save", lambda *_: pytest.fail("a run was lost"))
    then = leaves(stored(name))
    now = leaves(run_json(*words.split()))
    assert {path: now[path] for path in then} == pytest.approx(then)


@pytest.mark.slow
def test_a_stored_plan_passes_verify():
    assert run_json("verify", "town.mend", "plan.json")["passed"]


@pytest.mark.parametrize(("name", "option"), [("orders.csv", "--work-orders"), ("flows.csv", "--flows")])
def test_stored_columns_keep_their_places(name, option):
    assert run("solve", "town.mend", option, "new.csv").exit_code == 0
    assert Path("new.csv").read_bytes().startswith(Path(name).read_bytes().splitlines()[0])


@pytest.mark.parametrize("words", ["solve imported.mend", "compare town.mend --order orders.csv"])
def test_stored_inputs_are_still_read(words):
    assert run(*words.split()).exit_code == 0
