"""Self-contained pages: the templates, and the styles and scripts that are written into them."""

from __future__ import annotations

import base64
import gzip
from functools import cache
from importlib import resources

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from fairmend.dsl.wording import counted
from fairmend.reports.shared import text_layout


def render_page(template: str, **context: object) -> str:
    """Fill a template that extends `base.html`. Every string in the context is shown as text."""
    return _environment().get_template(template).render(context)


def packed(text: str) -> Markup:
    """Text as gzip in base 64, for `unpack` in page.js. It is small, and no name can break out of it."""
    data = gzip.compress(text.encode("utf-8", "backslashreplace"), compresslevel=6, mtime=0)
    return Markup(base64.b64encode(data).decode("ascii"))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fairmend.reports.shared"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["asset"] = _asset
    environment.filters.update(
        number=text_layout.number,
        percent=text_layout.percent,
        counted=counted,
        whole="{:,}".format,
        periods_to=_periods_to,
    )
    return environment


def _periods_to(first: int, last: int) -> str:
    return f"{first}–{last}" if last > first else str(first)


def _shown(value: object) -> object:
    """Control characters in a name would vanish, or turn the text round it backwards."""
    return text_layout.printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _asset(name: str) -> Markup:
    return Markup((resources.files("fairmend.reports.shared") / "assets" / name).read_text(encoding="utf-8"))
