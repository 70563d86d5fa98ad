"""The table of the language's fields: the options of items, the items of a network, and the settings.

The parser's keywords, the error hints, the resolver, the range checks and the writer all read it. So a new
field is a row here, an attribute in the IR and a row in docs/language.md; a test holds the three together.
"""

import math
from dataclasses import KW_ONLY, dataclass

from fairmend.dsl import value_types as types
from fairmend.dsl.ir import Model, Objective


@dataclass(frozen=True, slots=True)
class Field:
    """A word of the language that is followed by a value, unless it is a flag."""

    word: str
    attribute: str  # of the record that holds the value
    type: types.ValueType
    default: object
    _: KW_ONLY
    example: str  # a value, as a scenario spells it
    help: str
    absent: str = ""  # what leaving it out means, where the default's own spelling would not say
    noun: str = ""  # its name in a message about the IR, where "the WORD" would not do
    in_ir: bool = True  # False if reading uses it up

    @property
    def keyword(self) -> str:
        """The first of its words."""
        return self.word.partition(" ")[0]

    @property
    def usage(self) -> str:
        return f"{self.word} {self.example}".rstrip()


class Owner:
    """What has fields. They come in the order in which hints list them and the writer writes them."""

    def __init__(self, noun: str, *fields: Field) -> None:
        self.noun = noun
        self.fields = {field.keyword: field for field in fields}
        self.in_ir = tuple(field for field in fields if field.in_ir)


# fmt: off
_ID = Field("id", "source_id", types.TEXT, None, example='"way/42"', absent="none",
            help="its ID in the data that it came from")

NETWORK = Owner(
    "a network",
    Field("capacity", "capacity", types.LIMIT, math.inf, example="100", in_ir=False,
          help="the capacity of each link that gives none"),
    Field("crs", "crs", types.TEXT, None, example='"EPSG:4326"', absent="unknown",
          help="what the coordinates mean; EPSG:4326 is longitude and latitude"),
    Field("model", "model", types.MODEL_WORDS, Model.CAPACITY, example="distance",
          help="how a state of damage becomes flows"),
)

NODE = Owner(
    "a node",
    Field("at", "at", types.LOCATION, None, example="(-90.05, 35.15)", absent="none", noun="the coordinates",
          help="its place, for maps and hazards; longitude comes first"),
    Field("supply", "supply", types.LIMIT, 0.0, example="120",
          help="the most that all `any` demands together draw from it, or `unlimited`"),
    Field("elevation", "elevation", types.HEIGHT, None, example="12 m", absent="the EPANET file's",
          help="its height, for a junction that is added to a hydraulic network"),
    _ID,
)

LINK = Owner(
    "a link",
    Field("capacity", "capacity", types.LIMIT, math.inf, example="60",
          help="the most that it carries, or `unlimited`; a link of capacity 0 is no path"),
    Field("time", "time", types.LINK_TIME, None, example="25 min", absent="none",
          help="how long it takes to pass, for `model distance` and for travel; a plain number is periods"),
    Field("reactance", "reactance", types.SIGNED, None, example="0.02", absent="none",
          help="its reactance under `model dc`, which may be 0 or negative"),
    Field("length", "length", types.PIPE_LENGTH, None, example="300 m", absent="the EPANET file's",
          help="how long it is, for a pipe that is added to a hydraulic network"),
    Field("diameter", "diameter", types.DIAMETER, None, example="100 mm", absent="the EPANET file's",
          help="how wide such a pipe is inside"),
    Field("roughness", "roughness", types.POSITIVE, None, example="130", absent="that of a smooth pipe",
          help="the roughness of such a pipe, as the EPANET file would give it"),
    Field("isolate", "isolate", types.PIPE_ISOLATION, None, example="3", absent="no such job",
          noun="the isolation", help="the work of isolating this pipe, if a sheet reports a hole in it"),
    Field("valves", "valves", types.OWN_ENDS, (), example="plant, north", absent="none",
          help="the ends at which it has a valve, from which follows what such an isolation closes"),
    Field("via", "via", types.SHAPE, (), example="(1, 2), (3, 4)", absent="straight", noun="the coordinates",
          help="the points of its shape between its ends"),
    _ID,
)

# What a call that makes a network may give to each of its links.
NETWORK_CALL = Owner("this call", *(LINK.fields[word] for word in ("capacity", "time", "reactance")))

DEMAND = Owner(
    "a demand",
    Field("amount", "amount", types.LIMIT, math.inf, example="50",
          help="the most that it takes in a period, or `unlimited`"),
    Field("users", "users", types.USERS, 1, example="4000",
          help="how many people share it; fairness is between users"),
    Field("tier", "tier", types.TIER, None, example="1", absent="after every tier",
          help="earlier tiers are served first"),
    Field("priority", "priority", types.FINITE, 1.0, example="2",
          help="its weight in breaking ties between equally fair plans"),
    Field("area", "area", types.LABEL, None, example="harbour", absent="none",
          help="where its users live; it changes no plan"),
)

# Each that is in the IR, but `work`, is an attribute of `JobOptions`, and so of a `Job`.
DAMAGE = Owner(
    "damage",
    Field("work", "work", types.WORK, 1, example="3",
          help="the periods that the job holds one crew member, without a break, or a range to draw from"),
    Field("remaining", "remaining", types.PERCENTAGE, 0.0, example="30%", noun="what remains",
          help="the part of a link's capacity, or of a node's supply, that is left meanwhile"),
    Field("by", "by", types.CREW_NAMES, (), example="fitters, linemen", absent="any",
          help="the crews that may do it"),
    Field("after", "after", types.ELEMENTS, (), example="water.ring, water.main", absent="nothing",
          help="what must be back in service before it starts"),
    Field("from", "release", types.WHEN, 1, example="2", noun="the earliest start",
          help="its earliest start"),
    Field("at", "at", types.ONE_NODE, None, example="roads.hill", absent="where the element is",
          help="its site, for crews that travel"),
    Field("chance", "chance", types.CHANCE, None, example="10%", absent="certain", in_ir=False,
          help="how likely it is, for uncertain damage"),
    Field("fails", "fails", types.WHEN, 1, example="4", noun="the period of failure",
          help="the element was whole before this period, which is at most `now`"),
    Field("optional", "optional", types.FLAG, False, example="", absent="it must be done",
          help="the plan may leave the job undone"),
    Field("uses", "uses", types.USES, (), example="hose 300, generators", absent="nothing",
          noun="what is used", help="what it takes from `stock`; a name alone takes 1"),
    Field("leak", "leak", types.LEAK, None, example="12 cm2", absent="it is closed",
          help="the pipe stays open, with a hole of this area"),
    Field("burst", "burst", types.BURST, None, example="90 cm2", absent="it is closed", in_ir=False,
          help="the pipe is cut, and each half ends in a hole of half this area"),
    Field("isolate", "isolate", types.ISOLATION, None, example="2", absent="no such job",
          noun="the isolation", help="the work of a job that closes a leaking pipe before its repair"),
    Field("closing", "closing", types.OWN_LINKS, (), example="P2, P3", absent="the pipe alone", in_ir=False,
          help="the other links that the isolation closes until the repair is back"),
    Field("fragility", "fragility", types.FRAGILITY_NAME, None, example="substation", absent="none",
          in_ir=False, help="the curves that say whether it is damaged, and how badly"),
    Field("intensity", "intensity", types.FINITE, None, example="0.42", absent="needed with `fragility`",
          in_ir=False, help="how hard it is struck, in the unit of those curves"),
    Field("size", "size", types.FINITE, 1.0, example="0.3", in_ir=False,
          help="what the `rate` of such a curve is multiplied by, such as its length"),
)

_LEFT_TO_CHANCE = ("chance", "fragility", "intensity", "size")
_CERTAIN = [field for word, field in DAMAGE.fields.items() if word not in _LEFT_TO_CHANCE]

FRAGILITY = Owner(
    "a fragility",
    Field("like", "like", types.FRAGILITY_NAME, None, example="hazus_circuit_anchored", absent="none",
          help="it has that one's states, and its own lines add to their options"),
    Field("unit", "unit", types.TEXT, None, example='"g"', absent="unknown",
          help="the unit in which its curves take the intensity"),
    Field("per", "per", types.TEXT, None, example='"km"', absent="unknown",
          help="the unit in which its rates take the size"),
    Field("untimed", "untimed", types.FLAG, False, example="", absent="work is 1 unless given",
          help="it is an error to use a state without giving its `work`"),
)

CURVE = Owner(
    "a curve",
    Field("median", "median", types.POSITIVE, None, example="0.29", absent="none",
          help="the intensity at which a lognormal curve gives 50%"),
    Field("beta", "beta", types.POSITIVE, None, example="0.55", absent="needed with `median`",
          help="the standard deviation of that intensity's natural logarithm"),
    Field("rate", "rate", types.FINITE, None, example="0.0001", absent="none",
          help="the mean number of faults at an intensity of 1, for each unit of size"),
    Field("power", "power", types.POSITIVE, 1.0, example="2.25",
          help="the power of the intensity by which a `rate` grows"),
    Field("chance", "points", types.CURVE_POINTS, None, example="0% at 0.1, 40% at 1", absent="none",
          help="a curve that is linear between these points, and level beyond them"),
)

STATE = Owner("a state", *CURVE.fields.values(), *_CERTAIN)

_COST = Field("cost", "cost", types.FINITE, None, example="40", absent="none; it must be given",
              help="what it takes from the budget")
_TO = Field("to", "to", types.FRAGILITY_NAME, None, example="anchored", absent="it is never damaged",
            help="the fragility that it then has in place of its own")
_BASE = Field("at", "at", types.ONE_NODE, None, example="roads.north", absent="none; it must be given",
              help="where the crew's members then begin")
CHOICE = Owner("a choice", _TO, _BASE, _COST)
CHOICES = {
    "harden": Owner("`harden`", _TO, _COST),
    "build": Owner("`build`", _COST),
    "base": Owner("`base`", _BASE, _COST),
    "hire": Owner("`hire`", _COST),
    "buy": Owner("`buy`", _COST),
}

SURVEY = Owner(
    "a line of a survey",
    *_CERTAIN,
    Field("whole", "whole", types.FLAG, False, example="", absent="damaged", in_ir=False,
          help="it was found undamaged"),
)

SURVEY_ROW = Owner("a row of a survey", *SURVEY.fields.values(), DAMAGE.fields["chance"])

MEASURE = Owner(
    "a measure", *(DAMAGE.fields[word] for word in ("work", "by", "after", "from", "at", "optional", "uses"))
)

CREW = Owner(
    "a crew",
    Field("from", "release", types.WHEN, 1, example="4", noun="the first period",
          help="its members do nothing, travel included, before this period"),
    Field("hours", "hours", types.HOURS, None, example="06:00 to 18:00", absent="every period",
          help="it works and travels only in the periods that begin within these hours"),
    Field("days", "days", types.WEEKDAYS, (), example="mon to fri", absent="every day",
          help="the days on which its shifts begin"),
    Field("until", "until", types.UNTIL, None, example="9", absent="it stays", noun="`until`",
          help="each of its jobs is back by this period"),
    Field("at", "at", types.ONE_NODE, None, example="roads.yard", absent="nowhere",
          help="where its members begin, if they travel"),
)

PROGRESS = Owner(
    "progress",
    Field("start", "start", types.STARTED, None, example="1", absent="not by our crews",
          help="the period in which the job began, or must begin"),
    Field("back", "back", types.BACK, None, example="3", absent="when its work says", noun="`back`",
          help="the first period in which the element is back in service"),
    Field("by", "crew", types.CREW_NAME, None, example="fitters", absent="the one crew that may do it",
          help="the crew that does it"),
    Field("member", "member", types.MEMBER, None, example="1", absent="the plan chooses",
          help="which of that crew's members, from 1"),
)

SETTINGS = Owner(
    "a scenario",
    Field("horizon", "horizon", types.LENGTH, None, example="14",
          absent="judged for ever, listed until all is back",
          help="the last period that is judged and listed; jobs that end later are still scheduled"),
    Field("objective", "objective", types.OBJECTIVE_WORDS, Objective.MMF, example="mmf",
          help="what makes a plan best"),
    Field("basic", "basic", types.BASIC, None, example="15", absent="none",
          help="the level of basic service: a per cent under `by share`, and otherwise a flow for each user"),
    Field("connected at", "connected_at", types.FINITE, None, example="0.5", absent="any flow",
          help="the flow per user from which the metrics count a demand as connected and, without `basic`, "
               "as back; it changes no plan"),
    Field("period", "period", types.PERIOD_LENGTH, None, example="1 h", absent="unknown",
          help="the length of a period"),
    Field("start", "start", types.MOMENT, None, example="2027-01-04 06:00", absent="no dates",
          help="when period 1 begins"),
    Field("travel on", "travel_on", types.NETWORK_NAME, None, example="roads", absent="no travel",
          help="the network over which members move from job to job"),
    Field("now", "now", types.WHEN, 1, example="4",
          help="the first period that is not over, for re-planning"),
    Field("seed", "seed", types.NATURAL, 1, example="1", in_ir=False,
          help="which random damage is drawn"),
    Field("budget", "budget", types.LIMIT, math.inf, example="100", in_ir=False,
          help="the most that a set of choices may cost"),
)

# It follows a crew's name with no word before it, so it is no option.
CREW_SIZE = Field("size", "size", types.MEMBERS, 1, example="2",
                  help="how many members the crew has")
STOCK_AMOUNT = Field("amount", "amount", types.LIMIT, 0.0, example="500",
                     help="how much there is of a stock")
# fmt: on

OWNERS = (NETWORK, NODE, LINK, DEMAND, DAMAGE, CREW, PROGRESS, SETTINGS)

# Whose options the items of each block take. Those of a node are `NODE`'s.
IN_BLOCK = {
    "network": LINK,
    "extend": LINK,
    "demands": DEMAND,
    "disruption": DAMAGE,
    "survey": SURVEY,
    "measures": MEASURE,
    "stock": Owner("a stock"),
    "crews": CREW,
    "progress": PROGRESS,
    "fragility": STATE,
    "choices": CHOICE,
}
