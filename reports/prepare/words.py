"""A preparation's sentences, the same for the page and the terminal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import timedelta

from fairmend.analysis.prepare.conduct import Answer
from fairmend.analysis.prepare.findings import Figures, Place
from fairmend.analysis.prepare.inquiry import Inquiry
from fairmend.analysis.study.estimates import Spread
from fairmend.dsl.ir import Base, Build, Choice, Element, Harden, Hire
from fairmend.dsl.wording import counted, figure, some
from fairmend.reports.shared import areas, usable
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import number, percent

_FEW_DAMAGED = 10


class Units:
    """Waiting in days where periods have a length, for a year or else for a draw."""

    def __init__(self, inquiry: Inquiry) -> None:
        scenario = inquiry.scenario
        self.scale = scenario.period / timedelta(days=1) if scenario.period else 1.0
        self.time = "days" if scenario.period else "periods"
        self.waiting = f"user-{self.time}"
        self.each = (
            "a year" if inquiry.yearly else "a draw" if scenario.distribution.alternatives else "a disaster"
        )

    def mean(self, spread: Spread | None) -> str:
        return "-" if spread is None else rough(self.scale * spread.mean)

    def interval(self, spread: Spread | None) -> str:
        if spread is None or spread.interval is None:
            return "-"
        return " to ".join(rough(self.scale * end) for end in spread.interval)

    def within(self, spread: Spread) -> str:
        """To follow a mean in a sentence."""
        return f" (95% interval {self.interval(spread)})" if spread.interval else ""


def rough(value: float) -> str:
    """Three digits, which is more than the draws can tell."""
    return number(float(f"{value:.3g}") + 0.0)


def element_name(element: Element) -> str:
    return f"{element.network}.{element.name}"


def deed(choice: Choice) -> str:
    effect = choice.effect
    if isinstance(effect, Harden):
        return f"harden {element_name(effect.element)}" + (f" to {effect.to.name}" if effect.to else "")
    if isinstance(effect, Build):
        return f"build {element_name(effect.element)}"
    if isinstance(effect, Base):
        return f"base {effect.crew} at {element_name(effect.at)}"
    if isinstance(effect, Hire):
        return f"hire {effect.members} more for {effect.crew}"
    return f"buy {figure(effect.amount)} of {effect.stock}"


def place_name(place: Place) -> str:
    return areas.name(place.name) if place.network is None else f"{place.network}.{place.name}"


def doing_nothing(answer: Answer) -> str:
    return "doing nothing more" if answer.findings.nothing.taken else "doing nothing"


def purchase(answer: Answer) -> str:
    found = answer.findings
    budget = answer.inquiry.budget
    names = [each.choice.name for each in found.additions]
    if not names:
        return "Buy nothing: no choice within the budget was found to help."
    what = some(names, None) if len(names) <= 5 else f"the {len(names):,} choices listed below"
    of_budget = f" of the budget of {figure(budget)}" if budget < math.inf else ""
    before = (
        f", with the {figure(found.nothing.cost)} for what is taken already" if found.nothing.taken else ""
    )
    return f"Take {what}. That costs {figure(found.chosen.cost)}{of_budget}{before}."


def effect(answer: Answer) -> str:
    found = answer.findings
    units = Units(answer.inquiry)
    before, after, saved = found.nothing.waiting, found.chosen.waiting, found.chosen.saved
    if after is None:
        return "None of the fresh draws has a plan."
    unit = f"{units.waiting} {units.each}"
    if found.nothing.without_plan:
        stuck = f"Without it, {_stuck(found.nothing, found.draws)} cannot be repaired at all."
        return f"{stuck} With it, users wait {units.mean(after)} {unit}{units.within(after)}."
    if before is None or saved is None or not saved.mean:
        return f"Users wait {units.mean(after)} {unit}{units.within(after)}, as with {doing_nothing(answer)}."
    verb = "falls" if saved.mean > 0 else "rises"
    change = f"Waiting {verb} from {units.mean(before)} to {units.mean(after)} {unit}"
    part = f", or by {percent(saved.mean / before.mean)}" if saved.mean > 0 else ""
    return f"{change}{part}. The saving is {units.mean(saved)}{units.within(saved)}."


def beyond_waiting(answer: Answer) -> str:
    """Why a set is bought that saves no waiting."""
    found = answer.findings
    before, after = found.nothing.total_flow, found.chosen.total_flow
    if not (found.additions and before and after) or found.nothing.without_plan or saves_waiting(answer):
        return ""
    flows = f"The total flow goes from {number(before.mean)} to {number(after.mean)}"
    return f"The objective also counts how much each user gets, and in which tier. {flows}."


def saves_waiting(answer: Answer) -> bool:
    saved = answer.findings.chosen.saved
    return saved is not None and saved.mean > 0


def benefit(answer: Answer) -> str:
    inquiry = answer.inquiry
    found = answer.findings
    saved = found.chosen.saved
    worth = inquiry.worth(1.0)
    cost = found.chosen.cost - found.nothing.cost
    if worth is None or saved is None or not found.additions:
        return ""
    ends = f" ({' to '.join(rough(worth * end) for end in saved.interval)})" if saved.interval else ""
    money = worth * saved.mean
    rate = f"At {figure(inquiry.value or 0)} for a user's day"
    said = f"{rate}, that is worth {rough(money)} {Units(inquiry).each}{ends}"
    if not cost or money <= 0:
        return f"{said}."
    part = f"{rough(money / cost)} times" if money >= 2 * cost else f"{rough(100 * money / cost)}% of"
    ratio = f"{said}: {part} its cost."
    return (
        f"{ratio} It pays for itself in {rough(cost / money)} years, before any discounting."
        if inquiry.yearly
        else ratio
    )


def who(answer: Answer) -> str:
    units = Units(answer.inquiry)
    places = answer.findings.places
    sentences = []
    best = max(places, key=lambda place: place.saved.mean, default=None)
    if best and best.saved.mean > 0:
        fall = f"from {units.mean(best.before)} to {units.mean(best.after)} {units.time} {units.each}"
        sentences.append(f"The largest gain is in {place_name(best)}, where each user's wait falls {fall}.")
    if places and places[0].after.mean > 0:
        wait = f"{units.mean(places[0].after)} {units.time} {units.each}"
        sentences.append(f"The longest wait that remains is in {place_name(places[0])}: {wait}.")
    return " ".join(sentences)


def other_budgets(answer: Answer) -> str:
    units = Units(answer.inquiry)
    budget = answer.inquiry.budget
    curve = answer.findings.curve
    others = (("Half the budget", curve.get(budget / 2)), ("Twice the budget", curve.get(budget * 2)))
    return " ".join(
        f"{name} would leave {units.mean(figures.waiting)} {units.waiting} {units.each}."
        for name, figures in others
        if figures and figures.waiting and budget
    )


def against_rules(answer: Answer) -> str:
    """Against the rule that does best."""
    units = Units(answer.inquiry)
    rules = {rule: figures.behind for rule, figures in answer.findings.rules.items() if figures.behind}
    if not rules:
        return ""
    rule = min(rules, key=lambda name: rules[name].mean)
    behind = rules[rule]
    opening = f"Of the usual rules, {rule} does best"
    if answer.findings.rules[rule].taken == answer.findings.chosen.taken:
        return f"{opening}, and picks the same set."
    if not behind.mean:
        return f"{opening}, and leaves as much waiting."
    side = "more" if behind.mean > 0 else "fewer"
    gap = f"{rough(units.scale * abs(behind.mean))} {side} {units.waiting} {units.each}"
    is_close = behind.interval and behind.interval[0] <= 0 <= behind.interval[1]
    return f"{opening}, and leaves {gap}{', which may be chance' if is_close else ''}."


def headlines(answer: Answer) -> list[str]:
    parts = (purchase, effect, beyond_waiting, benefit, who, other_budgets, against_rules)
    return [sentences for part in parts if (sentences := part(answer))]


def standing(answer: Answer) -> Iterator[str]:
    """What is proved, and what the figures rest on."""
    inquiry = answer.inquiry
    futures = counted(answer.draws, "future")
    first = f", with the worst {inquiry.worst_of(answer.draws):,} counting first" if inquiry.worst else ""
    aim = f"under {inquiry.scenario.objective.value}, for the {futures} that it was chosen on{first}"
    sets = counted(answer.sets_tried, "set")
    if answer.is_optimal:
        yield f"Optimal: of the {sets} that the budget allows, this is the best {aim}. Every plan is proved."
    elif answer.unproved:
        unproved = f"{answer.unproved:,} of their plans {'is' if answer.unproved == 1 else 'are'} not proved"
        yield f"Not proved: of the {sets} that the budget allows, this did best {aim}, but {unproved}."
    else:
        more = (
            f" To try every set would take about {rough(answer.seconds_for_all)} s more."
            if answer.seconds_for_all
            else ""
        )
        yield f"Not proved: of the {sets} that there was time to plan, this did best {aim}.{more}"
    if answer.draws < inquiry.draws:
        yield f"The time limit left room to choose on no more of the {inquiry.draws:,} draws."
    if inquiry.scenario.distribution.is_random:
        fresh = counted(answer.findings.draws, "fresh draw")
        wanted = len(inquiry.fresh_seeds)
        cut = (
            f" The time limit left room for no more of the {wanted:,}."
            if answer.findings.draws < wanted
            else ""
        )
        yield f"The figures are means over {fresh}, the same for every set, with 95% intervals.{cut}"
    else:
        yield "Nothing in this scenario is left to chance, so there is one future, and no intervals."


def caveats(answer: Answer) -> Iterator[str]:
    inquiry = answer.inquiry
    scenario = inquiry.scenario
    found = answer.findings
    lacking = f"less than {level}" if (level := usable.level(scenario)) else "no service"
    horizon = Dates(scenario).time_taken(scenario.horizon or 0)
    yield f"Waiting is the time that users have {lacking}, within the first {horizon}."
    yield "Each future is planned with all its damage known from the start, which flatters every set."
    if not answer.has_flows:
        yield "For speed, each plan is the search's first, and a user counts as served once a path is open."
    if any(each.is_estimate for each in found.additions):
        yield "What a choice adds is estimated, from the plans with nothing taken, and not planned anew."
    if scenario.distribution.is_random and answer.damaged < _FEW_DAMAGED:
        futures = counted(answer.damaged, "future")
        yield f"The set was chosen on only {futures} with any damage. More --draws would make it firmer."
    if answer.sets_without_plan:
        sets = counted(answer.sets_without_plan, "set")
        yield f"Ruled out for leaving a future with no plan: {sets}. For one, {answer.obstacle}."
    if found.chosen.without_plan:
        stuck = _stuck(found.chosen, found.draws)
        yield f"The chosen set leaves no plan in {stuck}, which its figures leave out."


def _stuck(figures: Figures, draws: int) -> str:
    return f"{figures.without_plan:,} of the {counted(draws, 'fresh draw')}"
