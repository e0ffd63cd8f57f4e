"""docs/*.md as HTML, with the anchors that GitHub gives, so that one link serves both."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from django.urls import reverse
from markdown_it import MarkdownIt
from markdown_it.token import Token

_HERE = Path(__file__).resolve().parent
# A wheel has its own copy.
FOLDER = _HERE / "docs" if (_HERE / "docs").is_dir() else _HERE.parents[1] / "docs"

# A page that is not named here is listed last.
_READERS = {
    "For managers": "managers-guide glossary problems planning-tests reports systems growth-model samples "
    "alerts accounts",
    "For labs": "typing importing lab-files counting lab-words stations",
    "For reporting": "api reporting",
    "For statisticians": "methods comparisons projection power-law fleets life-methods estimation",
    "For operators": "deployment settings operations backup upgrading performance",
}

MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
# Wide tables scroll, and the keyboard must be able to reach them.
MARKDOWN.add_render_rule("table_open", lambda *_: '<div class="scroll" tabindex="0"><table>')
MARKDOWN.add_render_rule("table_close", lambda *_: "</table></div>")


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass(frozen=True)
class Page:
    name: str
    headings: list[Heading]
    html: str

    @property
    def title(self) -> str:
        return self.headings[0].text if self.headings else self.name


@cache
def names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.md"))


@cache
def page(name: str) -> Page:
    tokens = MARKDOWN.parse((FOLDER / f"{name}.md").read_text(encoding="utf-8"))
    headings = anchor_headings(tokens)
    for token in tokens:
        if style := token.attrs.pop("style", None):  # A column's alignment. Inline styles are forbidden.
            token.attrs["class"] = str(style).removeprefix("text-align:")
        for child in token.children or ():
            _point_into_manual(child)
    return Page(name, headings, MARKDOWN.renderer.render(tokens, MARKDOWN.options, {}))


def contents() -> dict[str, list[Page]]:
    groups = {readers: listed.split() for readers, listed in _READERS.items()}
    groups["More"] = [name for name in names() if not any(name in group for group in groups.values())]
    return {readers: [page(name) for name in group if name in names()] for readers, group in groups.items()}


def anchor_headings(tokens: list[Token]) -> list[Heading]:
    headings: dict[str, Heading] = {}
    for at, token in enumerate(tokens):
        if token.type == "heading_open":
            parts = tokens[at + 1].children or ()
            text = "".join(part.content for part in parts if part.type in ("text", "code_inline"))
            anchor = slug = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            repeats = 0
            while anchor in headings:
                repeats += 1
                anchor = f"{slug}-{repeats}"
            token.attrs["id"] = anchor
            headings[anchor] = Heading(int(token.tag[1]), text, anchor)
    return list(headings.values())


def address(target: str) -> str:
    """Of "methods", "methods#a-section" or "images/product.png"."""
    name, mark, anchor = target.partition("#")
    return f"{reverse('manual')}{name.removesuffix('.md')}{mark}{anchor}"


def _point_into_manual(token: Token) -> None:
    for attribute in token.attrs.keys() & {"href", "src"}:
        target = str(token.attrs[attribute])
        if target.startswith("../"):  # A file of the source, which an installation lacks. Its name stays.
            del token.attrs[attribute]
        elif not urlsplit(target).scheme and not target.startswith(("#", "/")):
            token.attrs[attribute] = address(target)
