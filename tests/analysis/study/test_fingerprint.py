import dataclasses
from pathlib import Path

from fairmend.analysis.study.fingerprint import fingerprint
from fairmend.dsl.ir import Basic, Element, Hydraulics, Progress
from fairmend.stdlib.loading import load, parse

EVERY_FIELD = Path(__file__).parents[2] / "released" / "9577c5e" / "every-field.mend"
IN_THE_FIELD = """
period 1 h; start 2027-01-04 06:00; objective mmf by share; basic 50%
network grid { model dc; node plant supply 80; node east
  link line: plant -- east capacity 60 reactance 0.02 }
network roads { model distance; node yard supply 1; node hill; link lane: yard <-> hill time 25 min }
demands grid { any -> east amount 10 }
travel on roads
crews { fitters: 2 at roads.yard hours 06:00 to 18:00 from 2 }
disruption { roads.lane work 90 min; grid.line work 6 h at roads.hill }
now 2027-01-04 12:00
progress { roads.lane start 2027-01-04 07:10 back 2027-01-04 09:30 by fitters member 1 }
"""


def test_the_digest_is_the_one_that_release_007baeb_stored():
    assert (
        fingerprint(parse(IN_THE_FIELD)) == "8ef1ca04da2cccff1e7bf20c6439f14b5f238a4b96e0837c085a0bdfce79fc97"
    )


def variants(value, path=""):
    """Copies of a record, each with one of its fields, or of its first parts' fields, changed."""
    if isinstance(value, tuple) and value and dataclasses.is_dataclass(value[0]):
        for place, first in variants(value[0], path):
            yield place, (first, *value[1:])
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            if field.compare and field.name != "span":
                for place, changed in variants(getattr(value, field.name), f"{path}.{field.name}"):
                    yield place, dataclasses.replace(value, **{field.name: changed})
    else:
        yield path, "changed"


def with_later_records(scenario):
    """The stored file has none of these, and `variants` cannot look into a record that is not there."""
    first, *others = scenario.networks
    networks = (dataclasses.replace(first, hydraulics=Hydraulics("town.inp", "[END]")), *others)
    progress = (Progress(Element(first.name, first.links[0].name)),)
    return dataclasses.replace(scenario, networks=networks, basic=Basic(1), progress=progress)


def test_no_field_is_left_out_but_the_settings_of_a_study():
    scenario = with_later_records(dataclasses.replace(load(EVERY_FIELD), jobs=()))
    changes = [*variants(scenario)] + [
        (place, dataclasses.replace(scenario, distribution=changed))
        for place, changed in variants(scenario.distribution)
    ]
    unseen = [place for place, changed in changes if fingerprint(changed) == fingerprint(scenario)]
    assert unseen == [".jobs", ".objective", ".seed"]


def grown(record):
    """The record as a later release might have it."""
    kind = dataclasses.make_dataclass("Grown", [("new", int, 0)], bases=(type(record),), frozen=True)
    return kind(*(getattr(record, field.name) for field in dataclasses.fields(record)))


def test_a_new_field_counts_only_when_it_is_set():
    scenario = parse(IN_THE_FIELD)
    for placed in (
        lambda new: dataclasses.replace(grown(scenario), new=new),
        lambda new: dataclasses.replace(scenario, basic=dataclasses.replace(grown(scenario.basic), new=new)),
        lambda new: dataclasses.replace(
            scenario, distribution=dataclasses.replace(grown(scenario.distribution), new=new)
        ),
    ):
        assert fingerprint(placed(0)) == fingerprint(scenario) != fingerprint(placed(1))
