"""The features that not every method can handle, so that one which cannot refuses them by name."""

from collections.abc import Collection
from enum import StrEnum

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Model, Network, Scenario
from fairmend.dsl.jobs import is_gone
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
    DAYS = "a crew's `days`"
    UNTIL = "a crew's `until`"
    GONE = "`progress` by a member or a crew that is gone"
    FAILS = "`fails`"
    ADDED_PIPES = "pipes and junctions that are added to an EPANET model"
    OPTIONAL = "`optional`"
    STOCK = "`stock`"
    MEASURES = "`measures`"
    SERVES = "`serves`"
    LEAKS = "`leak` and `burst`"
    ISOLATION = "`isolate`"


def features_of(scenario: Scenario) -> frozenset[Feature]:
    """The features that the scenario uses."""
    models = {network.model for network in scenario.networks}
    jobs = scenario.jobs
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
        Feature.DAYS: any(crew.days for crew in scenario.crews),
        Feature.UNTIL: any(crew.until is not None for crew in scenario.crews),
        Feature.GONE: any(is_gone(line, scenario) for line in scenario.progress),
        Feature.FAILS: any(job.fails > 1 for job in jobs),
        Feature.ADDED_PIPES: any(map(_has_additions, scenario.networks)),
        Feature.OPTIONAL: any(job.optional and not job.measure for job in jobs),
        Feature.STOCK: any(job.uses for job in jobs),
        Feature.MEASURES: any(job.measure and not job.serves for job in jobs),
        Feature.SERVES: any(job.serves for job in jobs),
        Feature.LEAKS: any(job.leak for job in jobs),
        Feature.ISOLATION: any(job.isolate for job in jobs),
    }
    return frozenset(feature for feature in Feature if used[feature])


def _has_additions(network: Network) -> bool:
    if network.hydraulics is None:
        return False
    return any(link.is_added for link in network.links) or any(node.is_added for node in network.nodes)


def refuse_features(
    scenario: Scenario, consumer: str, unhandled: Collection[Feature] = tuple(Feature)
) -> None:
    """Raise an error that names each feature in use that the `consumer` cannot handle: by default, any."""
    used = features_of(scenario).intersection(unhandled)
    if used:
        names = listing((feature for feature in Feature if feature in used), "or")
        advice = "; set `basic` aside with `--basic none`" if used == {Feature.BASIC} else ""
        raise FairmendError(f"{consumer} cannot handle {names}{advice}")
