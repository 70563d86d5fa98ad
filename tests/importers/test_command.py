import shlex
from pathlib import Path

from commandline import run, run_json
from importing import imported, refusal, save


def test_with_no_demands_it_passes_check_with_a_warning():
    result = run("import", save("t.csv", "from,to\na,b\n"), "-o", "t.mend")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "give --demands" in result.stderr
    assert "no demands" in run("check", "t.mend").stderr
    assert run_json("check", "t.mend")["networks"]["t"]["links"] == 1


def test_the_comment_holds_a_command_that_makes_the_file_again():
    save("my pipes.csv", "from,to,type\na,b,it's\nb,c,x\n")
    first = imported(Path("my pipes.csv"), "--where \"type = 'x'\" --kind one-way --crews 3 --join-crossings")
    words = shlex.split(first.text.splitlines()[1].lstrip("# "))
    assert words[:2] == ["fairmend", "import"]
    assert run(*words[1:], "-o", "-").stdout == first.text
    assert first.scenario.crews[0].size == 3


def test_an_existing_file_is_kept_unless_forced():
    save("t.csv", "from,to\na,b\n"), save("t.mend", "mine")
    result = run("import", "t.csv", "-o", "t.mend")
    assert (result.exit_code, Path("t.mend").read_text()) == (1, "mine") and "--force" in result.stderr
    assert run("import", "t.csv", "--capacity", "nothing", "-o", "t.mend", "--force").exit_code == 1
    assert Path("t.mend").read_text() == "mine"
    assert run("import", "t.csv", "-o", "t.mend", "--force").exit_code == 0
    assert "link L1: a -- b" in Path("t.mend").read_text()


def test_a_failed_import_leaves_nothing_and_an_input_is_never_replaced():
    assert run("import", save("t.csv", "from,to\n"), "-o", "t.mend").exit_code == 1
    assert "is an input" in run("import", "t.csv", "-o", "t.csv", "--force").stderr
    assert [path.name for path in Path().iterdir()] == ["t.csv"]


def test_a_files_text_cannot_drive_the_terminal_or_leave_the_comment():
    town = imported(save("t.csv", 'from,to\na,b\n"\x1b[2J\nhorizon 1","\x1b[2J\nhorizon 1"\n'))
    assert "\x1b" not in town.log + town.text
    assert town.scenario.horizon is None


def test_a_name_too_long_for_the_language_is_refused():
    assert "longer than a name may be" in refusal(save("t.csv", "from,to\na," + "b" * 20_000))
