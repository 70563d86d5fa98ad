"""Tables of which node depends on which."""

from pathlib import Path

import pytest
from commandline import run
from importing import imported, refusal, save

import fairmend

HEADER = "Dependee Node,Depender Node,Dependee Network,Depender Network,Type\n"
BOTH = "water.mend power.mend --depends d.csv"


@pytest.fixture(autouse=True)
def _networks(_in_scratch_folder):
    save("t.csv", "from,to\n1,2\n2,3\n")
    for name in ("water", "power"):
        assert run("import", "t.csv", "--name", name, "-o", f"{name}.mend").exit_code == 0


def needs(scenario):
    return [(".".join(d.node), [".".join(s) for s in d.supporters]) for d in scenario.dependences]


def test_one_supporter_of_each_network_is_needed():
    save("d.csv", HEADER + "1,3,Power,Water,x\n2.0,3,Power,Water,x\n1,3,Water,Water,x\n1,3,Power,Water,x\n")
    result = imported(BOTH)
    assert needs(result.scenario) == [("water.3", ["power.1", "power.2"]), ("water.3", ["water.1"])]
    assert "1 field in the 4 rows of d.csv (`Type`)" in result.log


def test_the_scenarios_are_included_from_the_outputs_folder_with_their_own_dependence():
    save("power.mend", Path("power.mend").read_text() + 'depends power."3" on power."1"\n')
    save("d.csv", HEADER + "1,3,Power,Water,x\n")
    Path("out").mkdir()
    made = fairmend.import_files("water.mend", "power.mend", depends="d.csv", output="out/all.mend")
    text = Path("out/all.mend").read_text()
    assert 'include "../water.mend"' in text and "depends power" not in text
    with pytest.warns(UserWarning, match="no demands"):
        assert fairmend.load("out/all.mend") == made.scenario
    assert len(made.scenario.dependences) == 2


def test_one_network_needs_no_field_for_it():
    save("d.csv", "node,depends on\n3,1\n")
    assert needs(imported("t.csv --depends d.csv").scenario) == [("t.3", ["t.1"])]
    assert "add the fields `network` and `depends_on_network`" in refusal(BOTH)
    save("d.csv", "node,depends on,network,depends_on_network\n3,1,water,power\n")
    assert needs(imported(BOTH).scenario) == [("water.3", ["power.1"])]


def test_rows_about_other_networks_are_named():
    save("d.csv", HEADER + "1,3,Power,Water,x\n1,3,Gas,Water,x\n")
    assert "give those scenarios together" in refusal("t.csv --name water --depends d.csv")
    assert "names `Gas` in 1 row (line 3)" in imported(BOTH).log
    run("import", "t.csv", "--name", "gas", "-o", "gas.mend")
    assert len(imported("gas.mend", BOTH).scenario.dependences) == 2


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (HEADER + "1,3,Power,Water,x\n9,3,Power,Water,x\n", "d.csv, line 3: network `power` has no node `9`"),
        (HEADER + ",3,Power,Water,x\n", "d.csv, line 2: `Dependee Node` is blank"),
        (HEADER + "3,3,Water,Water,x\n", "d.csv, line 2: `3` cannot depend on itself"),
        ("from,to\n1,2\n", "needs the fields `node` and `depends_on`"),
    ],
)
def test_a_bad_table_is_refused_at_its_line(text, fault):
    save("d.csv", text)
    assert fault in refusal(BOTH)


def test_scenarios_take_no_other_option_or_source():
    save("d.csv", HEADER + "1,3,Power,Water,x\n")
    assert "--capacity cannot be used with scenarios" in refusal(BOTH, "--capacity 3")
    assert "import it on its own first" in refusal("t.csv", BOTH)


@pytest.mark.slow
def test_shelby_county_has_the_dependence_of_its_reference_case(corpus):
    folder = corpus / "data/shelby"
    names = ("Water", "Power", "Gas", "Telecommunication")
    for name in names:
        nodes = folder / f"{name}Nodes.csv"
        run("import", folder / f"{name}Arcs.csv", "--nodes", nodes, "--name", name, "-o", f"{name}.all.mend")
    ours = imported(*(f"{name}.all.mend" for name in names), "--depends", folder / "Interdep.csv").scenario
    theirs = fairmend.load(corpus / "cases/utility/shelby-all-101.mend")

    def plain(element):
        return element.network[:3].lower(), element.name.removeprefix("N")

    def all_of(scenario):
        return {(plain(d.node), frozenset(map(plain, d.supporters))) for d in scenario.dependences}

    assert all_of(ours) == all_of(theirs)
