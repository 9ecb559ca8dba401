"""The manual's pages in the bundle. They are HTML, since a desk's PC has nothing that opens Markdown."""

import posixpath
import re
from functools import partial
from html import escape
from pathlib import Path

from markdown_it import MarkdownIt

FOLDER = "guides"
PAGES = ("trader.ko", "trader", "it", "reference/formulas", "reference/cells")

_IN_A_WHEEL, _IN_A_CHECKOUT = Path(__file__).with_name("pages"), Path(__file__).parents[3] / "docs"
_LINK = re.compile(r'<a href="([\w./-]+)\.md(#[^"]*)?">(.*?)</a>', re.DOTALL)
_HEADING = re.compile(r"<(h\d)>(.*?)</\1>")
_STYLE = (
    'body{font:16px/1.6 "Malgun Gothic",sans-serif;max-width:60em;margin:2em auto;padding:0 1em}'
    "table{border-collapse:collapse}td,th{border:1px solid #bbb;padding:.3em .6em;text-align:left}"
    "code{background:#f2f2f2}pre{overflow:auto}"
)


def write_guides(root: Path) -> None:
    source = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else _IN_A_CHECKOUT
    for page in PAGES:
        path = root / FOLDER / f"{page}.html"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(_html(page, (source / f"{page}.md").read_text("utf-8")).encode())


def _html(page: str, markdown: str) -> str:
    body = MarkdownIt("commonmark").enable("table").render(markdown)
    title = escape(markdown.partition("\n")[0].lstrip("# "))
    head = f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>{title}</title>\n<style>{_STYLE}</style>\n'
    return head + _HEADING.sub(_with_anchor, _LINK.sub(partial(_within_the_bundle, page), body))


def _within_the_bundle(page: str, link: re.Match[str]) -> str:
    """A link to a page that the bundle lacks becomes its words."""
    to, anchor, words = link.groups("")
    is_here = posixpath.normpath(posixpath.join(posixpath.dirname(page), to)) in PAGES
    return f'<a href="{to}.html{anchor}">{words}</a>' if is_here else words


def _with_anchor(heading: re.Match[str]) -> str:
    """A heading with the anchor that GitHub would give it, which the pages' links use."""
    level, words = heading.groups()
    anchor = re.sub(r"<[^>]*>|&\w+;|[^\w -]", "", words).lower().replace(" ", "-")
    return f'<{level} id="{anchor}">{words}</{level}>'
