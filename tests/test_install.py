"""Builds the wheel and uses it in a new environment, away from the checkout and with no network.

The new environment is given links to the declared dependencies, as installed here, and to nothing else.
"""

import ast
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PROJECT = PYPROJECT["project"]
FOLDERS = PYPROJECT["tool"]["setuptools"]["package-dir"]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


def call(*words, cwd, **variables):
    """Git's own variables are dropped, since under a hook they would point it at the checkout."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))}
    done = subprocess.run(words, cwd=cwd, env=clean | variables, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def source_files(root):
    """Each file of the package's folders, by its name in a wheel."""
    return {
        f"{package.replace('.', '/')}/{path.relative_to(root / folder).as_posix()}": path
        for package, folder in FOLDERS.items()
        for path in (root / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }


def needed(requirements, extra=""):
    """The installed distributions that these requirements bring in."""
    for requirement in map(Requirement, requirements):
        if not requirement.marker or requirement.marker.evaluate({"extra": extra}):
            distribution = metadata.distribution(requirement.name)
            yield distribution
            for wanted in ("", *requirement.extras):
                yield from needed(distribution.requires or (), wanted)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the project, so that building leaves nothing in the checkout."""
    copy = tmp_path_factory.mktemp("source")
    for folder in FOLDERS.values():
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for path in ROOT.iterdir():
        if path.is_file() and path.name != ".git":
            shutil.copy(path, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(*PIP, "wheel", *OFFLINE, source, cwd=folder)
    return next(folder.glob("fairmend-*.whl"))


@pytest.fixture(scope="module")
def scripts(wheel, tmp_path_factory):
    """The folder of commands of a new environment that has the wheel."""
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=True)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    call(
        *PIP,
        "--python",
        Path(paths["scripts"], "python"),
        "install",
        *OFFLINE,
        "--no-compile",
        wheel,
        cwd=home,
    )
    distributions = {distribution.name: distribution for distribution in needed(PROJECT["dependencies"])}
    places = {file.parts[0]: each for each in distributions.values() for file in each.files}
    for name in places.keys() - {"..", "__pycache__"}:
        Path(paths["purelib"], name).symlink_to(places[name].locate_file(name))
    return Path(paths["scripts"])


def test_the_wheel_has_every_module_and_data_file_under_one_name(source, wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == source_files(source).keys()


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_import_is_declared():
    extras = [
        line for name, lines in PROJECT["optional-dependencies"].items() if name != "dev" for line in lines
    ]
    requirements = [Requirement(line) for line in (*PROJECT["dependencies"], *extras)]
    declared = {canonicalize_name(name) for each in requirements for name in (each.name, *each.extras)}
    modules = [path for path in source_files(ROOT).values() if path.suffix == ".py"]
    imported = {package for path in modules for package in imported_packages(path)}
    outside = imported - sys.stdlib_module_names - {"fairmend", "_typeshed"}
    assert "highspy" in outside
    outside.discard("gurobipy")  # imported only for a user who has installed that solver and names it
    providers = metadata.packages_distributions()
    for package in outside:
        assert declared & set(map(canonicalize_name, providers[package])), package


def test_the_installed_command_solves_a_library_network_and_reports(scripts, tmp_path):
    where = call(scripts / "python", "-c", "import fairmend; print(fairmend.__file__)", cwd=tmp_path)
    assert Path(where.strip()).is_relative_to(scripts.parent)
    call(scripts / "fairmend", "examples", "abilene", cwd=tmp_path)
    call(
        scripts / "fairmend", "solve", "abilene.mend", "--json", "a.json", "--report", "a.html", cwd=tmp_path
    )
    plan = json.loads((tmp_path / "a.json").read_text())
    assert (plan["status"], len(plan["repairs"])) == ("optimal", 6)
    assert "ATLAM5" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_installed_command_imports_a_gis_layer(scripts, tmp_path):
    lines = [{"type": "LineString", "coordinates": [[10, 50], end]} for end in ([10.01, 50], [10, 50.01])]
    features = [{"type": "Feature", "properties": {}, "geometry": line} for line in lines]
    (tmp_path / "pipes.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    call(scripts / "fairmend", "import", "pipes.geojson", "-o", "pipes.mend", cwd=tmp_path)
    summary = json.loads(call(scripts / "fairmend", "check", "pipes.mend", "--json", "-", cwd=tmp_path))
    assert [(sizes["nodes"], sizes["links"]) for sizes in summary["networks"].values()] == [(3, 2)]


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_it_installs_from_a_git_url(source, tmp_path):
    call("git", "init", "--quiet", cwd=source)
    call("git", "add", ".", cwd=source)  # this obeys .gitignore, so a data file that it hides is missed
    author = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    call("git", *author, "commit", "--quiet", "--message", "Copy", cwd=source)
    site = tmp_path / "site"
    call(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, f"git+{source.as_uri()}", cwd=tmp_path)
    assert [name for name in source_files(source) if not (site / name).is_file()] == []
    version = call(sys.executable, site / "bin" / "fairmend", "--version", cwd=tmp_path, PYTHONPATH=str(site))
    assert version == f"fairmend {PROJECT['version']}\n"
