import random
from pathlib import Path

import pytest
from editing import INCLUDE, TOWN, opened

from fairmend.dsl.diagnostics import ScenarioError, errors_in
from fairmend.dsl.spans import spelling
from fairmend.editor.completion import completions
from fairmend.editor.cursor import cursor_at
from fairmend.editor.findings import findings
from fairmend.editor.fixes import fixes
from fairmend.editor.navigation import definition, hover
from fairmend.editor.outline import outline
from fairmend.editor.text import Lines
from fairmend.stdlib.loading import read


def test_an_unchanged_include_is_not_read_again(tmp_path):
    workspace, before, _ = opened(tmp_path, INCLUDE + "disruption { main }")
    workspace.edit(before.path, INCLUDE + "disruption { main; spur; typo")
    after = workspace.view(before.path)
    town = str(tmp_path.resolve() / "town.mend")
    assert after.draft.files[town] is before.draft.files[town]
    assert after.draft.scenario.networks[0] is before.draft.scenario.networks[0]


def test_a_changed_epanet_file_is_read_again(tmp_path):
    inp = tmp_path / "a.inp"
    inp.write_text("[TITLE]\nold")
    workspace, view, _ = opened(tmp_path, 'network w { model hydraulic "a.inp" }')
    inp.write_text("[TITLE]\nnew")
    workspace.look_again()
    assert workspace.draft(view.path).scenario.networks[0].hydraulics.text == "[TITLE]\nnew"


def test_a_part_is_read_within_the_scenario_that_includes_it(tmp_path):
    _, view, _ = opened(tmp_path, "disruption { main; mian }", whole=INCLUDE + 'include "open.mend"')
    assert [spelling(finding.shown_at) for finding in findings(view)] == ["mian"]


def test_an_error_in_an_included_file_stands_at_the_include(tmp_path):
    _, view, _ = opened(tmp_path, 'include "between.mend"', between=INCLUDE, town=TOWN + "seed -1")
    [finding] = findings(view)
    assert (spelling(finding.shown_at), spelling(finding.diagnostic.span)) == ('"between.mend"', "-1")


@pytest.mark.slow
def test_after_any_edits_the_errors_are_those_of_a_fresh_reading(tmp_path):
    """And no question about the broken text fails."""
    rng = random.Random(1)
    whole = TOWN + "period 1 h\ndisruption { main work trunk min by fitters; random_links(water, 1) }"
    workspace, view, _ = opened(tmp_path, whole)
    for _ in range(150):
        cut = rng.randrange(len(whole))
        text = whole[:cut] + rng.choice(["", "", "\n", '"', "{", "}", "."]) + whole[cut + rng.randrange(9) :]
        workspace.edit(view.path, text)
        view = workspace.view(view.path)
        Path(view.path).write_text(text, encoding="utf-8")
        try:
            assert read(view.path).warnings == view.draft.diagnostics
        except ScenarioError as error:
            assert list(error.diagnostics) == errors_in(view.draft.diagnostics)
        if cursor := cursor_at(view.file, cut):
            completions(view, cursor)
        hover(view, cut)
        definition(view, cut)
        outline(view.file)
        for diagnostic in view.draft.diagnostics:
            fixes(view.file, diagnostic)


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 9), ("utf-16", 4), ("utf-32", 3)])
def test_columns_count_code_units_and_lines_end_as_the_protocol_says(encoding, column):
    lines = Lines("a\r\nb\ré\u2028😀x\n", encoding)
    assert lines.position(8) == (2, column)
    assert lines.offset(2, column) == 8
    assert (lines.offset(0, 99), lines.offset(9, 0)) == (1, 10)
