"""The options that a model's own file leaves no room for."""

from __future__ import annotations

from fairmend.dsl.ir import Model
from fairmend.dsl.wording import listing
from fairmend.importers.log import SourceError
from fairmend.importers.options import ImportOptions, flag
from fairmend.importers.tables.physics import Physics

_SETTLED = (
    *("layer", "ends", "link_id", "oneway", "kind", "snap", "join_crossings"),
    *("ignore_levels", "merge_duplicates", "attach_to_lines"),
    *("sources", "sources_where", "supply", "demands", "demands_where", "sources_node", "demands_node"),
)
_SETTLED_BY_EPANET = ("where", "capacity")
_OF_WATER = ("leak", "burst", "isolate", "valves", "pressure")
_NEEDS = {Model.HYDRAULIC: "an EPANET file (.inp)", Model.DC: "a MATPOWER case (.m)"}


def check_options(physics: Physics | None, options: ImportOptions) -> None:
    """`physics` is None for a file that is no engineer's model."""
    model = options.model
    _check_water(physics, options)
    if physics is None:
        if options.ties:
            raise SourceError(
                "--ties needs an EPANET file or a MATPOWER case; for other files say which links they are, "
                "as in --measures \"status = 'open'\""
            )
        if model in _NEEDS:
            raise SourceError(f"--model {model} needs {_NEEDS[model]}, for the physics of each link")
        return
    if model not in (None, physics.model):
        models = f"`{physics.model}`" + (" or `capacity`" if physics.model is Model.DC else "")
        raise SourceError(f"--model {model} cannot be used: {physics.format} files are {models}")
    if len(options.files) > 1:
        raise SourceError(f"import each {physics.format} file on its own, and `include` them in one scenario")
    settled = _SETTLED + (_SETTLED_BY_EPANET if physics.model is Model.HYDRAULIC else ())
    if given := [flag(name) for name in settled if getattr(options, name)]:
        raise SourceError(
            f"{listing(given, 'and')} cannot be used, since the {physics.format} file says that itself; "
            "--nodes adds fields to its nodes, for --users, --amount and --tier"
        )


def _check_water(physics: Physics | None, options: ImportOptions) -> None:
    given = [flag(name) for name in _OF_WATER if getattr(options, name) is not None]
    if given and not (physics and physics.hydraulics):
        raise SourceError(f"{listing(given, 'and')} can be used only with {_NEEDS[Model.HYDRAULIC]}")
    if options.valves is not None and options.isolate is None:
        raise SourceError('--valves needs the work of shutting them, as in --isolate "15 * valves min"')
