"""How a result shows itself in a notebook."""

from html import escape


def as_html(text: str) -> str:
    """What the command prints. The classes keep Jupyter from taking the `$` in a name for a formula."""
    return f'<pre class="tex2jax_ignore mathjax_ignore">{escape(text)}</pre>'
