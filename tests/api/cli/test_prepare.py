import json

import pytest
from commandline import run
from preparing import CHOICES, FLOOD, VALLEY, Here

import fairmend
from fairmend.operations import preparing


@pytest.fixture
def valley(tmp_path):
    path = tmp_path / "valley.mend"
    path.write_text(VALLEY + FLOOD + CHOICES.replace("wall", '"<b>wall"'))
    return path


@pytest.mark.slow
def test_workers_give_every_output_and_leave_no_store(valley, tmp_path):
    (tmp_path / "out").mkdir()
    taken, page, data = (tmp_path / "out" / name for name in ("taken.mend", "page.html", "set.json"))
    result = run("prepare", valley, "--workers", 1, "-o", taken, "--report", page, "--json", data)
    assert "Take <b>wall. That costs 4 of the budget of 4." in result.stdout
    answer = json.loads(data.read_text())
    assert [answer[key] for key in ("format", "status", "cost", "taken")] == [1, "optimal", 4, ["<b>wall"]]
    assert [job.element.name for job in fairmend.load(taken).jobs] == ["lane"]
    html = page.read_text()
    assert "Waiting against budget" in html
    assert "The choices in water" in html
    assert "<b>wall" not in html
    assert not valley.with_suffix(".prepare").exists()


def test_python_gives_the_set_and_its_scenario(valley, tmp_path, monkeypatch):
    monkeypatch.setattr(preparing, "hiring_for", lambda *_: Here())
    prepared = fairmend.prepare(valley, budget=2, worst=0.5, store=tmp_path / "kept")
    assert (prepared.taken, prepared.cost, prepared.status) == (("bank",), 2, "optimal")
    assert [job.element.name for job in prepared.scenario.jobs] == ["main"]
    assert prepared.to_json()["chosen"]["waiting"] == {"mean": 20, "interval": None}
    assert (tmp_path / "kept").exists()


@pytest.mark.parametrize(
    ("text", "words", "status", "message"),
    [
        (VALLEY + FLOOD, [], 1, "no choices to pick from"),
        (VALLEY.replace("horizon 10", "") + FLOOD + CHOICES, [], 1, "needs a `horizon`"),
        (VALLEY + FLOOD + CHOICES + "take wall", ["--budget", 3], 1, "already costs 4, and the budget is 3"),
        (VALLEY + FLOOD + CHOICES, ["--budget", "nan"], 2, "--budget"),
        (VALLEY + FLOOD + CHOICES, ["--draws", 0], 2, "--draws"),
        (VALLEY + FLOOD + CHOICES, ["--worst", "0.5"], 2, "as in 10%"),
        (VALLEY + FLOOD + CHOICES, ["--worst", "101%"], 2, "as in 10%"),
        (VALLEY + FLOOD + CHOICES, ["--value", 5], 2, "needs a `period`"),
    ],
)
def test_what_cannot_be_answered_is_refused(tmp_path, text, words, status, message):
    (tmp_path / "bad.mend").write_text(text)
    result = run("prepare", tmp_path / "bad.mend", *words)
    assert (result.exit_code, message in result.stderr) == (status, True), result.output
