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


class NodeValue(IntEnum):
    ELEVATION = 0
    PATTERN = 2
    EMITTER = 3
    TANKLEVEL = 8
    DEMAND = 9
    PRESSURE = 11


class LinkValue(IntEnum):
    DIAMETER = 0
    LENGTH = 1
    ROUGHNESS = 2
    INITSTATUS = 4
    INITSETTING = 5
    FLOW = 8
    STATUS = 11
    SETTING = 12
    PATTERN = 15
    INCONTROL = 23
    LEAK_AREA = 26
    LEAK_EXPAN = 27


class Option(IntEnum):
    TRIALS = 0
    ACCURACY = 1
    DEMANDMULT = 4
    HEADERROR = 5
    FLOWCHANGE = 6
    UNBALANCED = 14
    CHECKFREQ = 15
    MAXCHECK = 16
    DAMPLIMIT = 17
    DEMANDPATTERN = 23
    PRESS_UNITS = 25


class Time(IntEnum):
    DURATION = 0
    PATTERNSTEP = 3
    PATTERNSTART = 4
    STARTTIME = 10


class ControlKind(IntEnum):
    LOWLEVEL = 0
    HILEVEL = 1
    TIMER = 2
    TIMEOFDAY = 3


CLOSED = 0
OPEN = 1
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
