"""Says how one steady state differs from an EPANET file's own simulation, and what is not used."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from fairmend.dsl.epanet import text as inp
from fairmend.dsl.epanet.codes import NodeKind, PipeKind
from fairmend.dsl.epanet.contents import WaterLink, WaterNetwork
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.epanet.words import Entry, entries_of, lines_of
from fairmend.dsl.wording import counted, some
from fairmend.importers.log import ImportLog, shown
from fairmend.importers.options import ImportOptions

_MOST_WORDS = 40  # that EPANET reads of a line
_USUAL_PATTERN = "1"  # EPANET's editor names it whether or not it exists
_TWO_WORD_OPTIONS = ("SPEC", "DEMAND", "MINI", "REQ", *inp.EMITTER_OPTIONS)
_WORDS_OF_A_LINK = 6  # through a pipe's roughness, or a valve's setting

Sections = Mapping[str, list[Entry]]


def account(text: str, water: WaterNetwork, name: str, options: ImportOptions, log: ImportLog) -> None:
    sections: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries_of(lines_of(text)):
        if not entry.is_heading:
            sections[entry.section].append(entry)
    _steady_state(water, options.pressure, log)
    _closed_links(water, options.ties, log)
    _sections(sections, log)
    _options(sections, water, log)
    _places(sections, water, log)
    _stray_lines(sections, water, log)
    _short_lines(sections, water, log)
    try:
        Project(text, name, inp.Scope.OVER_TIME).close()
    except inp.EpanetError as error:
        log.warn(f"{error}; a plan does not need this, but `--epanet` does")


def _steady_state(water: WaterNetwork, pressure: float | None, log: ImportLog) -> None:
    law = water.pressure_law._replace(enough=pressure or water.pressure_law.enough)
    log.say(
        "used", "`model hydraulic`: one steady state, with each pattern at its mean and every pump running"
    )
    log.say(
        "used", f"no water at a pressure of {law.least:.4g} m, and the whole demand from {law.enough:.4g} m"
    )
    tanks = [node.id for node in water.nodes if node.kind is NodeKind.TANK]
    if tanks and tanks[0] in water.sources:
        log.say(
            "used", f"{counted(len(tanks), 'tank')} as a source that never empties, for lack of a reservoir"
        )
    else:
        log.drop(list(map(shown, tanks)), "tank", "as storage, each now a junction at its floor")
    for count, noun in ((water.controls, "control"), (water.rules, "rule")):
        if count:
            log.say("dropped", counted(count, noun))
    log.drop([shown(node.id) for node in water.nodes if node.has_emitter], "emitter", "of junctions")
    log.drop([shown(link.id) for link in water.links if link.leaks], "leak", "of pipes")


def _closed_links(water: WaterNetwork, as_ties: bool, log: ImportLog) -> None:
    fates = defaultdict(list)
    for link in water.links:
        if link.starts_closed and not (as_ties and link.stays_closed):
            fates[_fate(link)].append(shown(link.id))
    for fate, links in fates.items():
        log.say("used", f"{counted(len(links), 'closed link')} as {fate} ({some(links)})")


def _fate(link: WaterLink) -> str:
    if link.stays_closed:
        return "closed for good, since no enabled control or rule opens such a link"
    if link.kind is not PipeKind.PUMP and link.setting is not None:
        return "open, at the mean of the settings that controls and rules give such a valve"
    return "open, being a pump or opened by a control or a rule"


def _sections(sections: Sections, log: ImportLog) -> None:
    quality = [f"[{name}]" for name in inp.QUALITY_SECTIONS if sections[name]]
    quality += _shown(
        entry
        for entry in sections["OPTIONS"]
        if entry.begins(inp.QUALITY_OPTIONS) and not entry.begins("QUAL", "NONE")
    )
    if quality:
        log.say("dropped", f"water quality ({some(quality, None)})")
    if idle := [f"[{name}]" for name in inp.IDLE_SECTIONS if sections[name]]:
        log.say("dropped", f"{some(idle, None)}, of no use to a steady state")
    unknown = [shown(name) for name in sections if name not in inp.KNOWN_SECTIONS]
    log.drop(unknown, "section", "that EPANET does not know")
    log.drop(_lines(sections["END"]), "line", "after [END]")


def _options(sections: Sections, water: WaterNetwork, log: ImportLog) -> None:
    log.drop(_shown(e for e in sections["OPTIONS"] if not _has_value(e)), "option", "with too few words")
    options = list(filter(_has_value, sections["OPTIONS"]))
    for keywords, reason in (
        (inp.SOLVER_OPTIONS, "of the solver, in favour of fairmend's own"),
        (inp.EMITTER_OPTIONS, "of emitters"),
        (inp.FILE_OPTIONS, "naming another file"),
    ):
        log.drop(_shown(entry for entry in options if entry.begins(keywords)), "option", reason)
    if not water.pressure_driven:
        law = (entry for entry in options if entry.begins(("MINI", "REQ")) or entry.begins("PRESS", "EXP"))
        log.drop(_shown(law), "option", "of pressure, for lack of `Demand Model PDA`")
    patterns = {_USUAL_PATTERN, "", *(entry.bare(0) for entry in sections["PATTERNS"])}
    lost = (entry for entry in options if entry.begins("PATT") and entry.bare(1) not in patterns)
    log.drop(_shown(lost), "option", "naming no pattern of the file")


def _has_value(option: Entry) -> bool:
    """EPANET passes over an option without one, such as `Required 20`."""
    has_two_words = option.begins(_TWO_WORD_OPTIONS) or option.begins("PRESS", "EXP")
    return len(option.words) > (2 if has_two_words else 1) or option.begins("PATT")  # which may be blank


def _places(sections: Sections, water: WaterNetwork, log: ImportLog) -> None:
    for section, noun, elements in (("COORDINATES", "node", water.nodes), ("VERTICES", "link", water.links)):
        ids = {element.id for element in elements}
        unread = [entry for entry in sections[section] if not inp.has_point(entry)]
        points = [entry for entry in sections[section] if inp.has_point(entry)]
        log.drop(_lines(unread), "line", f"of [{section}] without two numbers")
        log.drop(_lines(e for e in points if e.bare(0) not in ids), "line", f"of [{section}] for no {noun}")
        if commas := sum("," in entry.bare(1) + entry.bare(2) for entry in points):
            log.say("used", f"decimal commas in {counted(commas, 'line')} of [{section}]")


def _stray_lines(sections: Sections, water: WaterNetwork, log: ImportLog) -> None:
    """Those that EPANET passes over without a word, and tags of nothing."""
    junctions = {node.id for node in water.nodes if node.kind is NodeKind.JUNCTION}
    pipes = {link.id for link in water.links if link.kind < PipeKind.PUMP}
    links = {link.id for link in water.links}
    for names, ids, reason in (
        (("PIPES", "PUMPS", "VALVES"), links, "too short to make a link"),
        (("DEMANDS", "EMITTERS"), junctions, "for no junction"),
        (("LEAKAGE",), pipes, "for no pipe"),
    ):
        for name in names:
            log.drop(
                _lines(e for e in sections[name] if e.bare(0) not in ids), "line", f"of [{name}] {reason}"
            )
    settings = (e for e in sections["STATUS"] if len(e.words) == 2 and not e.begins("", ("OPEN", "CLOSED")))
    log.drop(
        _lines(e for e in settings if e.bare(0) in pipes), "line", "of [STATUS] with a number for a pipe"
    )
    elements = {("NODE", node.id) for node in water.nodes} | {("LINK", link) for link in links}
    untied = (e for e in sections["TAGS"] if len(e.words) < 3 or inp.tagged(e) not in elements)
    log.drop(_lines(untied), "line", "of [TAGS] with no tag, or for no node or link")
    if long := _lines(entry for entry in sections["PATTERNS"] if len(entry.words) > _MOST_WORDS):
        log.warn(
            f"EPANET reads only the first {_MOST_WORDS - 1} values on a line of [PATTERNS], and so does the "
            f"plan; split {some(long)}"
        )


def _short_lines(sections: Sections, water: WaterNetwork, log: ImportLog) -> None:
    links = {link.id for link in water.links}
    entries = (*sections["PIPES"], *sections["VALVES"])
    if short := _lines(e for e in entries if e.bare(0) in links and len(e.words) < _WORDS_OF_A_LINK):
        log.warn(
            f"a length, a diameter, a roughness or a setting is missing for {counted(len(short), 'link')} "
            f"({some(short)}); the plan takes EPANET's defaults"
        )


def _lines(entries: Iterable[Entry]) -> list[str]:
    return [f"{shown(entry.bare(0))} in line {entry.line}" for entry in entries]


def _shown(options: Iterable[Entry]) -> list[str]:
    return [shown(" ".join(entry.words)) for entry in options]
