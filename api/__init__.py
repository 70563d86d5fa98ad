"""Max-min fair repair plans for damaged networks.

result = fairmend.solve(fairmend.load("town.mend"))
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fairmend.analysis.compare import Comparison
    from fairmend.analysis.metrics import Metrics
    from fairmend.dsl.diagnostics import ScenarioError
    from fairmend.dsl.errors import FairmendError
    from fairmend.dsl.ir import Scenario
    from fairmend.importers.from_networkx import from_networkx
    from fairmend.operations.hedging import QueueResult
    from fairmend.operations.importing import Imported, import_files
    from fairmend.operations.planning import Result, compare, solve
    from fairmend.operations.preparing import Prepared, prepare
    from fairmend.operations.reading import load, parse
    from fairmend.operations.reporting import write_report
    from fairmend.operations.studying import Study, study
    from fairmend.operations.verifying import Verdict, verify
    from fairmend.runtime.plan import Repair, Stage

    __version__: str

__all__ = [
    "Comparison",
    "FairmendError",
    "Imported",
    "Metrics",
    "Prepared",
    "QueueResult",
    "Repair",
    "Result",
    "Scenario",
    "ScenarioError",
    "Stage",
    "Study",
    "Verdict",
    "compare",
    "from_networkx",
    "import_files",
    "load",
    "parse",
    "prepare",
    "solve",
    "study",
    "verify",
    "write_report",
]

# Every command imports this package, so each name is loaded only when it is first used.
_HOMES = {
    "Comparison": "analysis.compare",
    "FairmendError": "dsl.errors",
    "Imported": "operations.importing",
    "Metrics": "analysis.metrics",
    "Prepared": "operations.preparing",
    "QueueResult": "operations.hedging",
    "Repair": "runtime.plan",
    "Result": "operations.planning",
    "Scenario": "dsl.ir",
    "ScenarioError": "dsl.diagnostics",
    "Stage": "runtime.plan",
    "Study": "operations.studying",
    "Verdict": "operations.verifying",
    "compare": "operations.planning",
    "from_networkx": "importers.from_networkx",
    "import_files": "operations.importing",
    "load": "operations.reading",
    "parse": "operations.reading",
    "prepare": "operations.preparing",
    "solve": "operations.planning",
    "study": "operations.studying",
    "verify": "operations.verifying",
    "write_report": "operations.reporting",
}

if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name in _HOMES:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, "__version__"})
