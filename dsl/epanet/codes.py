"""The toolkit's numbers for what is asked of it, under its own names."""

from enum import IntEnum


class Count(IntEnum):
    NODES = 0
    LINKS = 2
    CONTROLS = 5
    RULES = 6


class NodeKind(IntEnum):
    JUNCTION = 0
    RESERVOIR = 1
    TANK = 2


class PipeKind(IntEnum):
    """A pipe with or without a check valve, a pump, or one of the valves."""

    CVPIPE = 0
    PIPE = 1
    PUMP = 2
    PRV = 3
    PSV = 4
    PBV = 5
    FCV = 6
    TCV = 7
    GPV = 8
    PCV = 9


class HeadLoss(IntEnum):
    HAZEN_WILLIAMS = 0
    DARCY_WEISBACH = 1
    MANNING = 2


class NodeValue(IntEnum):
    ELEVATION = 0
    PATTERN = 2
    EMITTER = 3
    TANKLEVEL = 8
    DEMAND = 9
    HEAD = 10
    PRESSURE = 11


class LinkValue(IntEnum):
    DIAMETER = 0
    LENGTH = 1
    ROUGHNESS = 2
    MINORLOSS = 3
    INITSTATUS = 4
    INITSETTING = 5
    FLOW = 8
    STATUS = 11
    SETTING = 12
    PATTERN = 15
    PUMP_STATE = 16  # of any link; unlike STATUS, it tells a closed link from one that is blocked for now
    LEAK_AREA = 26
    LEAK_EXPAN = 27


class Option(IntEnum):
    TRIALS = 0
    ACCURACY = 1
    EMITEXPON = 3
    DEMANDMULT = 4
    HEADLOSSFORM = 7
    SP_GRAVITY = 12
    UNBALANCED = 14
    CHECKFREQ = 15
    MAXCHECK = 16
    DAMPLIMIT = 17
    DEMANDPATTERN = 23
    EMITBACKFLOW = 24
    PRESS_UNITS = 25


class Time(IntEnum):
    DURATION = 0
    HYDSTEP = 1
    PATTERNSTEP = 3
    PATTERNSTART = 4
    STARTTIME = 10


class ControlKind(IntEnum):
    LOWLEVEL = 0
    HILEVEL = 1
    TIMER = 2
    TIMEOFDAY = 3


class RuleVariable(IntEnum):
    TIME = 9
    CLOCKTIME = 10


class Relation(IntEnum):
    EQ = 0
    NE = 1
    LE = 2
    GE = 3
    LT = 4
    GT = 5


class RuleStatus(IntEnum):
    """What a rule's action sets, unless that is a number."""

    OPEN = 1
    CLOSED = 2
    ACTIVE = 3


CLOSED = 0
OPEN = 1
STATE_CLOSED = 2
STATE_ACTIVE = 4
SET_CLOSED = -1e10
SET_OPEN = 1e10
LEAST_RANGE = 0.1
"""Of pressure, between no water and all of it, in whichever unit is in use."""
PRESSURE_DRIVEN = 1
CONST_HP = 0
METERS = 2
UNCONDITIONAL = 0
INITFLOW = 10
ITERATIONS = 0
LAST_WARNING = 100
"""Higher codes are errors."""

FLOW_UNITS = (
    ("CFS", 28.316846592),
    ("GPM", 3.785411784 / 60),
    ("MGD", 3.785411784e6 / 86_400),
    ("IMGD", 4.54609e6 / 86_400),
    ("AFD", 1_233_481.83754752 / 86_400),
    ("LPS", 1.0),
    ("LPM", 1 / 60),
    ("MLD", 1e6 / 86_400),
    ("CMH", 1000 / 3600),
    ("CMD", 1000 / 86_400),
    ("CMS", 1000.0),
)
"""By code, each with its litres a second."""

FIRST_METRIC_UNIT = 5
