import pytest
from commandline import run

TEXT = "let trunk = 5\nnetwork w { node a, b; link a -> b capacity trunk }\ndemands w { a -> b }\n"


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "pipe.mend"
    path.write_text(TEXT)
    return path


def test_it_replaces_the_value(file):
    assert "capacity 800" in run("compile", file, "--set", "trunk=800").stdout


@pytest.mark.parametrize("words", ["check", "solve", "compare", "compile", "study", "explain x"])
def test_each_command_reports_an_unknown_name(file, words):
    command, *rest = words.split()
    result = run(command, file, *rest, "--set", "trunc=1")
    assert result.exit_code == 1
    assert "did you mean `trunk`" in result.stderr


@pytest.mark.parametrize("words", ["--set trunk", "--set trunk=1 --set trunk=2"])
def test_a_wrong_call(file, words):
    assert run("check", file, *words.split()).exit_code == 2
