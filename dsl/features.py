"""The features that not every method can handle, so that one which cannot refuses them by name."""

from enum import StrEnum

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Model, Scenario
from fairmend.dsl.wording import listing


class Feature(StrEnum):
    """Each value is the feature's name in a message.

    `period` and `start` are not among them, since the IR counts in periods with or without a calendar.
    """

    BASIC = "`basic`"
    DISTANCE = "`model distance`"
    DC = "`model dc`"
    HYDRAULIC = "`model hydraulic`"
    CREW_RELEASE = "a crew's `from`"
    HOURS = "a crew's `hours`"
    TRAVEL = "`travel on`"
    NOW = "`now`"
    PROGRESS = "`progress`"


def features_of(scenario: Scenario) -> frozenset[Feature]:
    """The features that the scenario uses."""
    models = {network.model for network in scenario.networks}
    used = {
        Feature.BASIC: scenario.basic is not None and scenario.objective.fair,  # else it is only measured
        Feature.DISTANCE: Model.DISTANCE in models,
        Feature.DC: Model.DC in models,
        Feature.HYDRAULIC: Model.HYDRAULIC in models,
        Feature.CREW_RELEASE: any(crew.release > 1 for crew in scenario.crews),
        Feature.HOURS: any(crew.hours is not None for crew in scenario.crews),
        Feature.TRAVEL: scenario.travel_on is not None,
        Feature.NOW: scenario.now > 1,
        Feature.PROGRESS: bool(scenario.progress),
    }
    return frozenset(feature for feature in Feature if used[feature])


def refuse_features(scenario: Scenario, consumer: str) -> None:
    """Raise an error that names each feature in use, for a `consumer` that handles none."""
    used = features_of(scenario)
    if used:
        names = listing((feature for feature in Feature if feature in used), "or")
        advice = "; set `basic` aside with `--basic none`" if used == {Feature.BASIC} else ""
        raise FairmendError(f"{consumer} cannot handle {names}{advice}")
