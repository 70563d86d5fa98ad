"""How much an import will take on. Each limit is far above a city's network."""

from dataclasses import dataclass

from fairmend.dsl import limits as language

_TOKENS_PER_ITEM = 14  # a node, a link, a demand or a job is written in fewer


@dataclass(frozen=True, slots=True, kw_only=True)
class ImportLimits:
    file_bytes: int = 500_000_000  # of a file, or of an archive once unpacked
    archive_members: int = 10_000
    table_cells: int = 50_000_000
    items: int = language.DEFAULT_LIMITS.tokens // _TOKENS_PER_ITEM  # nodes, links, demands and jobs
    scenario_bytes: int = language.DEFAULT_LIMITS.total_bytes
    snap_metres: float = 1000.0


DEFAULT_LIMITS = ImportLimits()
