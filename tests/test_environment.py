"""A plan follows from the scenario and the options, and from nothing in the environment."""

import ast
import re
from pathlib import Path

import pytest

import fairmend

PACKAGE = Path(fairmend.__file__).parent
WAYS_IN = re.compile(r"environb?|getenvb?|expandvars|envvar|auto_envvar_prefix")


def uses_of_the_environment(source):
    """The lines on which a variable, an attribute, an import or a keyword is one of the ways in."""
    if not WAYS_IN.search(source):
        return []
    lines = source.split("\n")
    return [
        lines[node.lineno - 1].strip()
        for node in ast.walk(ast.parse(source))
        if any(WAYS_IN.fullmatch(getattr(node, field, None) or "") for field in ("id", "attr", "name", "arg"))
    ]


def test_no_tuning_is_read_from_the_environment():
    files = [*PACKAGE.glob("*.py"), *(file for folder in PACKAGE.iterdir() for file in folder.rglob("*.py"))]
    found = {
        (file.relative_to(PACKAGE).as_posix(), line)
        for file in files
        for line in uses_of_the_environment(file.read_text(encoding="utf-8"))
    }
    assert found == {
        ("analysis/study/local.py", "env=os.environ | own,"),  # handed on whole to the workers
        ("cli/app.py", 'os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")'),
    }


@pytest.mark.parametrize(
    "line",
    [
        'HOT = float(os.environ.get("HOT", 1))',
        'COLD = os.getenv("COLD")',
        "from os import environ as settings",
        'typer.Option(envvar="SEED")',
    ],
)
def test_each_way_to_read_the_environment_is_seen(line):
    assert uses_of_the_environment(f"# the environment\n{line}\n") == [line]
