"""The isolation that a hole in a row gets from its network's `isolate` and `valves`."""

from __future__ import annotations

from collections.abc import Mapping

from fairmend.dsl import value_types as types
from fairmend.dsl.epanet.text import EpanetError
from fairmend.dsl.ir import Element, Scenario
from fairmend.dsl.writer import spelling
from fairmend.importers.native.segments import Segments


class Isolations:
    def __init__(self, scenario: Scenario) -> None:
        self._networks = {network.name: network for network in scenario.networks if network.hydraulics}
        self._links = {
            Element(name, link.name): link for name, each in self._networks.items() for link in each.links
        }
        self._segments: dict[str, Segments] = {}

    def completed(self, options: Mapping[str, str], pipe: Element) -> dict[str, str]:
        """The options of a hole, with what they leave unsaid of its isolation."""
        own = dict(options)
        link = self._links.get(pipe)
        if link and link.isolate:
            own.setdefault("isolate", spelling(types.ISOLATION, link.isolate))
        if link and "isolate" in own and (closing := self._closing(pipe)):
            own.setdefault("closing", spelling(types.ELEMENTS, closing))
        return own

    def _closing(self, pipe: Element) -> tuple[Element, ...]:
        if pipe.network not in self._segments:
            try:
                self._segments[pipe.network] = Segments(self._networks[pipe.network])
            except EpanetError:  # the checks report it
                return ()
        return self._segments[pipe.network].closing(pipe.name)
