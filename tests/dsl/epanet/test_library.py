import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest
from commandline import run
from epanet_runs import model
from packaging.requirements import Requirement

from fairmend.dsl.epanet.library import in_code_page
from fairmend.dsl.epanet.text import EpanetError
from fairmend.dsl.epanet.toolkit import Project

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    ("platform", "machine", "version", "has_wheel"),
    [
        ("linux", "x86_64", "#1 SMP Debian", True),
        ("linux", "aarch64", "#1 SMP Debian", False),
        ("win32", "AMD64", "10.0.22631", True),
        ("win32", "ARM64", "10.0.22631", False),
        ("darwin", "x86_64", "Darwin Kernel Version 19.6.0: Tue", False),
        ("darwin", "arm64", "Darwin Kernel Version 23.6.0: Mon", False),
        ("darwin", "arm64", "Darwin Kernel Version 24.1.0: Thu", True),
        ("darwin", "arm64", "Darwin Kernel Version 25.0.0: Mon", True),
    ],
)
def test_epanet_is_required_only_where_it_has_a_wheel(platform, machine, version, has_wheel):
    needs = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    system = {"sys_platform": platform, "platform_machine": machine, "platform_version": version}
    assert any(need.name == "epanet-plus" and need.marker.evaluate(system) for need in needs) == has_wheel


@pytest.mark.slow
def test_everything_but_hydraulics_works_without_epanet(tmp_path):
    code = "import sys; sys.modules['epanet'] = None; from fairmend.cli.app import app; app()"
    words = ["solve", ROOT / "examples/abilene.mend", "--report", tmp_path / "plan.html"]
    done = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_without_epanet_hydraulics_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "epanet", None)
    Path("lacking.inp").write_text(model("emitter"))
    Path("w.mend").write_text('network w { model hydraulic "lacking.inp"; node R supply 1 }')
    for result in (run("import", "lacking.inp", "-o", "-"), run("check", "w.mend")):
        assert result.exit_code == 1
        assert "hydraulics needs EPANET" in result.stderr


def test_the_temporary_folder_may_have_any_name(tmp_path, monkeypatch):
    folder = tmp_path / "Jürgen 水"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert Project(model("emitter"), "w.inp").call("getnodeid", 2) == "Hill"
    with pytest.raises(EpanetError, match="undefined node"):
        Project(model("emitter").replace("P1 R", "P1 S"), "w.inp")


def test_a_path_for_windows_is_in_its_code_page_or_refused_with_advice():
    assert in_code_page(Path("Jürgen.inp"), "cp1252") == b"J\xfcrgen.inp"
    with pytest.raises(EpanetError, match="set TEMP"):
        in_code_page(Path("水/w.inp"), "cp1252")
