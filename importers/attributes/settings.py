"""The settings that were asked for. No other is stated, so that an including file may choose its own."""

from __future__ import annotations

from dataclasses import replace

from fairmend.dsl.ir import Scenario
from fairmend.importers.log import ImportLog, SourceError
from fairmend.importers.options import ImportOptions


def with_settings(scenario: Scenario, options: ImportOptions, log: ImportLog) -> Scenario:
    network = scenario.networks[0]
    objective = options.objective or scenario.objective
    if options.basic and objective.fair and options.basic.by_share != objective.by_share:
        raise SourceError(
            '--basic as a per cent needs an objective by share, as in --objective "mmf by share"'
            if options.basic.by_share
            else "under an objective by share, --basic is a per cent of the amount, as in --basic 50%"
        )
    if options.hours and not (options.period and options.start):
        raise SourceError('--hours needs --period and --start, as in --period 1h --start "2027-01-04 06:00"')
    if options.travels and network.time_in_seconds and not options.period:
        raise SourceError("--depots needs --period, as in --period 1h, to count trips in periods")
    if options.start and not options.period:
        log.warn("--start gives no dates without --period")
    return replace(
        scenario,
        objective=objective,
        basic=options.basic,
        period=options.period,
        start=options.start,
        travel_on=network.name if options.travels else None,
    )
