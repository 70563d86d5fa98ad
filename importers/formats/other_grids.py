"""How to convert the files of other tools for power grids."""

from __future__ import annotations

from typing import NoReturn

from fairmend.importers.formats.source import Source
from fairmend.importers.log import SourceError
from fairmend.importers.tables import local_files

_SAVE = "savecase('case.m', loadcase('case.mat')) in MATLAB or Octave, with MATPOWER, and import case.m"


def is_pandapower(source: Source) -> bool:
    head = local_files.head(source.path, source.options.limits)
    return b'"pandapowerNet"' in head


def refuse_pandapower(source: Source) -> NoReturn:
    raise SourceError(
        f"{source.path.name} is a pandapower network. Convert it to a MATPOWER case: run pandapower's "
        f"to_mpc(net, 'case.mat', init='flat'), then {_SAVE}"
    )


def refuse_mat(source: Source) -> NoReturn:
    raise SourceError(f"{source.path.name} is MATLAB's binary format. If it is a MATPOWER case, run {_SAVE}")


def refuse_opendss(source: Source) -> NoReturn:
    raise SourceError(
        f"{source.path.name} is an OpenDSS script, which is never run. Convert it to tables: one of "
        "lines and transformers (from, to, capacity) and one of buses (id, supply, demand), as "
        "OpenDSSDirect.py can list them; then run `fairmend import lines.csv --nodes buses.csv`"
    )
