"""People's Markdown as HTML. Raw HTML stays text, and no image is fetched."""

from __future__ import annotations

from markdown_it import MarkdownIt
from markupsafe import Markup


def markdown_html(source: str) -> Markup:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    tokens = parser.parse(source)
    for token in tokens:
        # Their headings stand below the report's own.
        if token.type in ("heading_open", "heading_close"):
            token.tag = "h3" if token.tag in ("h1", "h2") else "h4"
        for child in token.children or []:
            address = str(child.attrs.get("href", ""))
            if child.type == "link_open" and not address.startswith(("http:", "https:", "mailto:")):
                child.attrs.clear()
    return Markup(parser.renderer.render(tokens, parser.options, {}))
