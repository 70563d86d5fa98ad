"""The signs that a server sent only the first part of a layer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fairmend.dsl.wording import counted


def cut_short(about: Mapping[str, Any], received: int, name: str) -> tuple[str, ...]:
    """A warning, if the members of an ArcGIS, WFS or OGC API response say that there is more."""
    sign = _sign(about, received)
    if sign is None:
        return ()
    return (
        f"the server cut {name} short at {counted(received, 'feature')} ({sign}); "
        "download the rest, and import the parts together",
    )


def _sign(about: Mapping[str, Any], received: int) -> str | None:
    for members in (about, about.get("properties")):
        if isinstance(members, Mapping) and members.get("exceededTransferLimit") in (True, "true"):
            return "exceededTransferLimit"
    for member in ("numberMatched", "totalFeatures"):
        matched = str(about.get(member))  # WFS may say "unknown"
        if matched.isdecimal() and float(matched) > received:
            return f"{member} is {matched}"
    links = about.get("links")
    if isinstance(links, list) and any(isinstance(k, Mapping) and k.get("rel") == "next" for k in links):
        return "it links to a next page"
    return None
