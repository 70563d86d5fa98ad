"""Small EPANET models, and EPANET itself run on a file as it stands."""

from pathlib import Path
from typing import NamedTuple

import epanet

HOUR = 3600
_FLOW = 8
_SETTING = 12
_HEAD = 10
_DELIVERED = 31  # to a junction's consumers, without its emitter


class Step(NamedTuple):
    hour: float
    flow: dict
    demand: dict
    setting: dict
    head: dict
    balanced: bool


def model(name):
    return (Path(__file__).parent / "epanet_models" / f"{name}.inp").read_text()


def with_lines(text, more):
    return f"{text.partition('[END]')[0]}{more}\n"


def simulated(path):
    """Every step of the run. EPANET leaves its report in the working folder."""
    try:
        assert epanet.ENopen(str(path), "run.rpt", "") == (0,)
        return list(_steps())
    finally:
        epanet.ENclose()


def switches(steps, link):
    """The hours at which a link starts or stops carrying water."""
    states = [False, *(abs(step.flow[link]) > 1e-2 for step in steps)]
    return [step.hour for step, was, now in zip(steps, states, states[1:], strict=False) if was != now]


def _steps():
    assert epanet.ENopenH() == (0,)
    epanet.ENinitH(0)
    while True:
        code, time = epanet.ENrunH()
        assert code < 100
        values = (_of_links(_FLOW), _of_nodes(_DELIVERED), _of_links(_SETTING), _of_nodes(_HEAD))
        yield Step(time / HOUR, *values, balanced=code not in (1, 2))
        if not epanet.ENnextH()[1]:
            return


def _of_links(code):
    indices = range(1, epanet.ENgetcount(2)[1] + 1)
    return {epanet.ENgetlinkid(i)[1]: epanet.ENgetlinkvalue(i, code)[1] for i in indices}


def _of_nodes(code):
    indices = range(1, epanet.ENgetcount(0)[1] + 1)
    return {epanet.ENgetnodeid(i)[1]: epanet.ENgetnodevalue(i, code)[1] for i in indices}
