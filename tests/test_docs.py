"""Runs README.md and each page of docs/, every page in a scratch folder of its own.

- A block with `title="NAME"` is saved under that name. A `mend` block with no title must pass `check`.
- In a `console` block each `$ fairmend ...` or `$ cat FILE` is run, and the lines under it must be its
  output. `...` alone on a line skips lines, and times in seconds are not compared. A command with no output
  under it only has to succeed.
- `python` blocks share their variables. One that begins with `>>>` is a doctest.
"""

import doctest
import re
import shlex
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest
from commandline import run

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

FENCE = re.compile(r"^( *)(`{3,})(\w*)([^\n]*)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)
SECONDS = re.compile(r"\d+(\.\d+)? ?(s|seconds?)\b")

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


class Block(NamedTuple):
    language: str
    title: str | None
    text: str
    line: int


def blocks(markdown):
    for fence in FENCE.finditer(markdown):
        title = re.search(r'title="([^"]+)"', fence[4])
        line = markdown.count("\n", 0, fence.start()) + 1
        yield Block(fence[3], title and title[1], textwrap.dedent(fence[5]), line)


def commands(session):
    """Each command's words, and the text under it."""
    for step in re.split(r"^\$ ", re.sub(r"\\\n", " ", session), flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        yield shlex.split(command, comments=True), shown


def lines(text):
    return [SECONDS.sub("N s", line).rstrip() for line in text.strip("\n").splitlines()]


def shows(shown, output):
    pattern = "".join(
        r"(?:.*\n)*?" if line.strip() == "..." else re.escape(line + "\n") for line in lines(shown)
    )
    return re.fullmatch(pattern, "".join(line + "\n" for line in lines(output))) is not None


def run_command(words, shown, place):
    if words[0] == "cat":
        status = 0
        output = Path(words[1]).read_text(encoding="utf-8")
    else:
        assert words[0] == "fairmend", f"{place}: `{words[0]}` cannot be run here; put it in an sh block"
        result = run(*words[1:])
        status = result.exit_code
        output = result.output
    account = f"{place}: `{shlex.join(words)}` ended with {status} and printed:\n{output}"
    if shown.strip() in ("", "..."):
        assert status == 0, account
    else:
        assert shows(shown, output), account


def run_python(block, variables, place):
    if not block.text.startswith(">>>"):
        exec(compile(block.text, place, "exec"), variables)
        return
    test = doctest.DocTestParser().get_doctest(block.text, variables, place, None, None)
    account = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(test, out=account.append, clear_globs=False).failed, "".join(account)
    variables.update(test.globs)


def run_page(markdown, name):
    variables = {"__name__": "__docs__"}
    for block in blocks(markdown):
        place = f"{name}:{block.line}"
        if block.title:
            Path(block.title).parent.mkdir(parents=True, exist_ok=True)
            Path(block.title).write_text(block.text, encoding="utf-8")
        if block.language == "mend" and not block.title:
            Path("untitled.mend").write_text(block.text, encoding="utf-8")
            run_command(["fairmend", "check", "untitled.mend"], "", place)
        elif block.language == "console":
            for words, shown in commands(block.text):
                run_command(words, shown, place)
        elif block.language == "python":
            run_python(block, variables, place)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@every_page
def test_the_page_runs_as_shown(page):
    run_page(page.read_text(encoding="utf-8"), page.name)


@pytest.mark.slow
def test_the_flood_guide_has_the_figures_of_its_set():
    """Its whole search takes a minute, so here the choices that it passes over are left out or too dear."""
    page = (ROOT / "docs" / "flood-guide.md").read_text(encoding="utf-8")
    run_page(page, "flood-guide.md")
    call, answer = (block.text for block in blocks(page) if block.language in ("sh", "text"))
    floods, board = Path("floods.mend"), Path("board.mend")
    others = r"(?m)^  power_(?!bridge|school)\w+: harden .*$"
    floods.write_text(re.sub(others, "", floods.read_text(encoding="utf-8")), encoding="utf-8")
    board.write_text(board.read_text().replace("cost 80000", "cost 8000000"))
    assert answer in run(*shlex.split(call)[1:], "--workers", 1).stdout


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@every_page
def test_links_lead_somewhere(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), f"{page.name} links to {path}"
        assert not anchor or anchor in anchors(target), f"{page.name} links to {path}#{anchor}"


@pytest.mark.parametrize(
    "markdown",
    [
        "```console\n$ fairmend --version\nfairmend 0\n```",
        "```console\n$ fairmend examples\n...\nno such line\n...\n```",
        "```console\n$ fairmend check missing.mend\n```",
        "```mend\nnetwork {\n```",
        "1. In a list:\n\n   ```python\n   assert 1 == 2\n   ```",
        "```python\n>>> 1 + 1\n3\n```",
    ],
)
def test_a_page_that_is_wrong_fails(markdown):
    with pytest.raises(AssertionError):
        run_page(markdown, "wrong.md")
