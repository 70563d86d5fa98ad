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


def test_each_feature_in_use_is_refused_by_name():
    refuse_features(parse(TOWN), "this")
    with pytest.raises(FairmendError, match=r"^this cannot handle `basic` or `now`$"):
        refuse_features(parse(TOWN + "basic 1; now 2"), "this")
