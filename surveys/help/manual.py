"""The manual's files, and a page's Markdown as HTML. A name is a path within docs/."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.urls import reverse
from markdown_it import MarkdownIt
from markdown_it.token import Token

INDEX = "index.md"
# Not `mimetypes`, whose answers on Windows come from the registry.
ATTACHMENT_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".jpg": "image/jpeg",
    ".json": "application/json",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}
_LONGEST_CELL_IN_COLUMNS = 60
_MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])


@dataclass(frozen=True)
class Page:
    title: str
    html: str
    # The anchor and the words of each second-level heading.
    sections: list[tuple[str, str]]
    images: list[str]


def locate_file(name: str) -> Path:
    return Path(settings.MANUAL_FOLDER, name)


def list_files() -> list[str]:
    """Nothing else is ever served."""
    folder, kinds = locate_file(""), {".md", *ATTACHMENT_TYPES}
    paths = (path for path in folder.rglob("*") if path.suffix in kinds)
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def find_page(topic: str) -> str | None:
    """The page at /help/TOPIC/. A folder's own page is its index."""
    names = list_files()
    return next((n for n in (f"{topic}.md", posixpath.join(topic, INDEX)) if n in names), None)


def build_url(target: str) -> str:
    """The site's address for a name, which may end in an anchor."""
    name, mark, anchor = target.partition("#")
    if not name.endswith(".md"):
        return reverse("help-file", args=[name])
    folder, file = posixpath.split(name)
    topic = folder if file == INDEX else name.removesuffix(".md")
    return (reverse("help-page", args=[topic]) if topic else reverse("help")) + mark + anchor


def parse_markdown(text: str) -> list[Token]:
    """Each heading has the anchor that GitHub gives it, so a link works there and here."""
    tokens, seen = _MARKDOWN.parse(text), Counter[str]()
    for heading, words in _list_headings(tokens):
        anchor = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
        heading.attrSet("id", f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
        seen[anchor] += 1
    return tokens


def _list_headings(tokens: Sequence[Token]) -> Iterator[tuple[Token, str]]:
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            yield token, _extract_words(tokens[index + 1])


def _extract_words(inline: Token) -> str:
    parts = inline.children or []
    return "".join(part.content for part in parts if part.type in ("text", "code_inline"))


def render_page(name: str) -> Page:
    return _render_text(name, locate_file(name).read_text(encoding="utf-8"))


@lru_cache(200)
def _render_text(name: str, text: str) -> Page:
    tokens = parse_markdown(text)
    headings = list(_list_headings(tokens))
    images = []
    _prepare_tables(tokens)
    for token in tokens:
        images += _point_at_site(name, token.children or [])
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    # What is wider than a phone scrolls by itself, from the keyboard too.
    html = html.replace("<table", '<div class="scroll" tabindex="0"><table')
    html = html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')
    return Page(
        title=headings[0][1] if headings else name,
        html=html,
        sections=[(str(h.attrs["id"]), words) for h, words in headings if h.tag == "h2"],
        images=images,
    )


def _prepare_tables(tokens: Sequence[Token]) -> None:
    """A phone shows a table of sentences row by row, each cell after its column's heading."""
    headings: list[str] = []
    for token, following in pairwise(tokens):
        # The content security policy forbids the style attribute that aligns a column.
        if style := token.attrs.pop("style", None):
            token.attrSet("class", str(style).replace("text-align:", "align-"))
        if token.type == "table_open":
            table, headings, cells = token, [], 0
        elif token.type == "th_open":
            headings.append(_extract_words(following))
        elif token.type == "td_open":
            token.attrSet("data-heading", headings[cells % len(headings)])
            cells += 1
            if len(_extract_words(following)) > _LONGEST_CELL_IN_COLUMNS:
                table.attrSet("class", "sentences")


def _point_at_site(page: str, inline: Sequence[Token]) -> list[str]:
    """Turn links between files into the site's addresses. Returns the names of the images."""
    images = []
    for index, token in enumerate(inline):
        attribute = {"link_open": "href", "image": "src"}.get(token.type, "")
        link = urlsplit(str(token.attrs.get(attribute, "")))
        if link.scheme or not link.path or link.path.startswith("/"):
            continue
        name = posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(link.path)))
        if not name.startswith("../"):
            token.attrSet(attribute, build_url(name + (link.fragment and f"#{link.fragment}")))
            if token.type == "image":
                images.append(name)
        elif token.type == "link_open":
            # An installed copy has no source tree, so only the link's words stay.
            token.hidden = next(t for t in inline[index:] if t.type == "link_close").hidden = True
    return images
