import sqlite3
from contextlib import closing

import pytest
from studying import HAMLET, conduct, csv_of, design_of, in_process

from fairmend.analysis.study.choices import design_study
from fairmend.analysis.study.design import Run, StudyError
from fairmend.analysis.study.outcomes import Failure, perform
from fairmend.analysis.study.store import open_store
from fairmend.stdlib.loading import read


@pytest.fixture
def path(tmp_path):
    return tmp_path / "hamlet.study"


def begin(path, design):
    with open_store(path, design) as store:
        store.save(Run(1, design.cases[0]), Failure("anything"))


def saved(path, design, **options):
    with open_store(path, design, **options) as store:
        return store.saved()


def change(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for statement in statements:
            database.execute(statement)


@pytest.mark.slow
def test_more_draws_extend_a_study_and_the_order_of_runs_does_not_matter(path, tmp_path):
    asked = []

    def backwards(design, runs):
        asked.extend(runs)
        return in_process(design, reversed(asked))

    few = conduct(path, design_of(draws=2))
    extended = conduct(path, design_of(draws=4), backwards)
    assert [run.draw for run in asked] == [3] * 4 + [4] * 4
    assert extended == conduct(tmp_path / "other", design_of(draws=4))
    assert conduct(path, design_of(draws=2), runner=None) == few


def test_only_draws_before_the_first_gap_count(path):
    design = design_of(draws=3)
    gap = Run(2, design.cases[1])
    with open_store(path, design) as store:
        for run in store.pending():
            if run != gap:
                store.save(run, Failure("anything"))
        assert [draw for draw, _ in store.whole_draws()] == [1]
        assert list(store.pending()) == [gap]


def test_only_failures_are_forgotten(path):
    design = design_of(draws=1, crews=["1"])
    failed, finished = (Run(1, case) for case in design.cases)
    with open_store(path, design) as store:
        store.save(failed, Failure("anything"))
        store.save(finished, perform(design, finished))
        store.forget_failures()
        assert list(store.pending()) == [failed]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("capacity 2\n", "capacity 3\n"),
        ("50%", "50.1%"),  # the same jobs in the file's own draw
        ("work 2", "work 2 to 3"),
        ("flood", "storm"),  # other draws
        ("amount 10", "amount 10 tier 1"),
        ("well -> farm", "well -- farm"),
        ("disruption", "horizon 9\ndisruption"),
        ("disruption", "connected at 1\ndisruption"),
    ],
)
def test_a_changed_scenario_is_refused_and_nothing_is_lost(path, old, new):
    begin(path, design_of())
    changed = design_of(HAMLET.replace(old, new))
    with pytest.raises(StudyError, match="the scenario, or a file that it includes, has changed"):
        saved(path, changed)
    assert saved(path, design_of()) == 1
    assert saved(path, changed, restart=True) == 0


def test_includes_count_but_comments_spacing_and_file_names_do_not(path, tmp_path):
    begin(path, design_of())
    main = tmp_path / "renamed.mend"
    part = tmp_path / "part.mend"
    main.write_text('include "part.mend" # the whole of it')
    part.write_text(
        "# a note\n" + HAMLET.replace("; ", "\n\t").replace("capacity 20", "CAPACITY  2e1 # wide")
    )
    assert saved(path, design_study(read(main), draws=4)) == 1
    part.write_text(HAMLET.replace("supply 12", "supply 11"))
    with pytest.raises(StudyError, match="has changed"):
        saved(path, design_study(read(main), draws=4))


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"seed": 5}, "--seed was 1, and is now 5"),
        ({"levels": ["10%,30%"]}, "--levels was not given, and is now 0.1,0.3"),
        ({"crews": ["1,3"]}, "--crews was 1,2, and is now 1,3"),
        ({"objectives": ["mmf"]}, "--objective was maxflow,mmf, and is now mmf"),
        ({"time_limit": 0.5}, "--time-limit was 60, and is now 0.5"),
    ],
)
def test_changed_settings_are_refused_by_name(path, choices, message):
    begin(path, design_of())
    with pytest.raises(StudyError, match=message):
        saved(path, design_of(**choices))


@pytest.mark.slow
def test_a_store_in_use_is_refused_until_it_is_closed(path):
    begin(path, design_of())
    with open_store(path, design_of()), pytest.raises(StudyError, match="in use by another study"):
        saved(path, design_of(), restart=True)
    assert saved(path, design_of()) == 1


@pytest.mark.parametrize("content", [b"x", b"draw,seed\n" * 50, None])
def test_another_kind_of_file_is_left_alone(path, content):
    if content:
        path.write_bytes(content)
    else:
        change(path, "CREATE TABLE runs (draw)", "INSERT INTO runs VALUES (1)")
    before = path.read_bytes()
    with pytest.raises(StudyError, match="is not the store of a study"):
        saved(path, design_of(), restart=True)
    assert path.read_bytes() == before


def test_a_later_format_is_refused(path):
    begin(path, design_of())
    change(path, "PRAGMA user_version = 2")
    with pytest.raises(StudyError, match="has format 2"):
        saved(path, design_of())


def test_damage_is_reported(path):
    design = design_of(draws=1)
    conduct(path, design)
    change(path, "UPDATE runs SET result = '{}'")
    with pytest.raises(StudyError, match="is damaged"):
        conduct(path, design)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(StudyError, match="is damaged"):
        conduct(path, design)


def test_a_store_of_format_1_can_still_be_resumed(path):
    """Users keep these files. If this fails, convert old stores; do not change the test."""
    result = """{"proved":true,"timed_out":false,"seconds":0.1,"repair_time":2,"damaged":[["water","main"]],
        "first_repairs":[["water","main"]],"spells":[[2,2.0,0.5,0.5,0.5],[1,12.0,1.0,1.0,0.5]],
        "outages":[["water","homes",1,2,false,true]]}"""
    change(
        path,
        "PRAGMA application_id = 1179471428",
        "PRAGMA user_version = 1",
        "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT)",
        "CREATE TABLE runs (draw INTEGER, choice TEXT, failed INTEGER, result TEXT)",
        """INSERT INTO settings VALUES ('seed', '1'), ('levels', '0.5'), ('crews', '1'), ('objective', 'mmf'),
        ('time-limit', '60'),
        ('scenario', 'e5597d7badddd0378fe2b8861592ee3a62c255e02dd149d389681041abc03091')""",
        f"""INSERT INTO runs VALUES (1, '[0.5, [1], "mmf"]', 0, '{result}')""",
    )
    with open_store(path, design_of(draws=2, levels=["50%"], crews=["1"], objectives=["mmf"])) as store:
        assert [run.draw for run in store.pending()] == [2]
        assert csv_of(store).endswith(b",2,2,,0.5,16,2,main,,2\r\n")
