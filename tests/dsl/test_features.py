"""A feature is named exactly when it is used."""

import pytest

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.features import Feature, features_of, refuse_features
from fairmend.stdlib.loading import parse

TOWN = "network w { node a }; disruption { a }; period 1 h; start 2027-01-04\n"


@pytest.mark.parametrize(
    ("text", "features"),
    [
        ("now 1; crews 1 from 1", []),
        ("basic 1", [Feature.BASIC]),
        ("network v { model distance }", [Feature.DISTANCE]),
        ("network v { model dc }", [Feature.DC]),
        ("crews 1 from 2", [Feature.CREW_RELEASE]),
        ("crews 1 hours 06:00 to 18:00", [Feature.HOURS]),
        ("crews 1 at a; travel on w", [Feature.TRAVEL]),
        ("now 2", [Feature.NOW]),
        ("progress { a back 2 }", [Feature.PROGRESS]),
    ],
)
def test_the_features_of_a_scenario(text, features):
    assert features_of(parse(TOWN + text)) == set(features)


def test_only_what_is_not_handled_is_refused():
    scenario = parse(TOWN + "basic 1; now 2; crews 1 from 2")
    refuse_features(scenario, "this", handled=Feature)
    with pytest.raises(FairmendError, match=r"^this cannot handle `basic` or `now`; try that$"):
        refuse_features(scenario, "this", handled=[Feature.CREW_RELEASE], advice="try that")
