import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from reltrack.manual import pages as manual
from reltrack.web.terms import MEANINGS

ROOT = Path(__file__).parents[2]


def parsed(path):
    return manual.MARKDOWN.parse(path.read_text(encoding="utf-8"))


def resolves(source, target):
    link = urlsplit(target)
    file = source.parent / unquote(link.path) if link.path else source
    if not file.exists() or not link.fragment:
        return file.exists()
    return unquote(link.fragment) in [heading.anchor for heading in manual.anchor_headings(parsed(file))]


def test_every_link_and_anchor_resolves():
    links = [
        (source, target)
        for source in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
        for token in parsed(source)
        for child in token.children or ()
        if (target := child.attrs.get("href") or child.attrs.get("src")) and not urlsplit(target).scheme
    ]
    assert len(links) > 50
    assert [f"{source.name}: {target}" for source, target in links if not resolves(source, target)] == []


def test_every_link_from_a_page_to_the_manual_resolves():
    text = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("templates/**/*.html"))
    links = [f"{name}.md{anchor}" for name, anchor in re.findall(r'manual_link "([^"#]+)([^"]*)"', text)]
    assert links
    assert [link for link in links if not resolves(ROOT / "docs" / "any.md", link)] == []


def test_anchors_are_githubs():
    text = "# Pass/fail, up to 100: Fan's limit\n## `time_is` and **β**\n## A – b?\n## Speed\n## Speed"
    assert [heading.anchor for heading in manual.anchor_headings(manual.MARKDOWN.parse(text))] == [
        "passfail-up-to-100-fans-limit",
        "time_is-and-β",
        "a--b",
        "speed",
        "speed-1",
    ]


def test_all_that_the_manual_points_to_is_served(pages):
    listed = re.findall(r'href="(/manual/[^"]+)"', pages.get("/manual/").text)
    assert sorted(listed) == sorted(f"/manual/{path.stem}" for path in ROOT.glob("docs/*.md"))
    html = "".join(pages.get(address).text for address in listed)
    images = set(re.findall(r'src="(/manual/[^"]+)"', html))
    assert set(re.findall(r'href="(/manual/[^"#]+)', html)) <= set(listed)
    assert images
    for address in images:
        assert b"".join(pages.get(address).streaming_content) == (ROOT / "docs" / address[8:]).read_bytes()


def test_markup_stays_text_and_nothing_is_styled_inline(tmp_path, monkeypatch):
    (tmp_path / "x.md").write_text("<script>1</script> [a](b.md#c) [d](../LICENSE)\n\n| n |\n|--:|\n| 1 |")
    monkeypatch.setattr(manual, "FOLDER", tmp_path)
    html = manual.page.__wrapped__("x").html
    assert '&lt;script&gt;1&lt;/script&gt; <a href="/manual/b#c">a</a> <a>d</a>' in html
    assert '<td class="right">' in html


@pytest.mark.parametrize("address", ["nothing", "screenshots", "images/..", "images/nothing.png"])
def test_only_the_manual_is_served(pages, address):
    assert pages.get(f"/manual/{address}").status_code == 404


def test_the_glossary_has_each_term_that_pages_explain():
    rows = (ROOT / "docs" / "glossary.md").read_text(encoding="utf-8").lower().split("\n| ")
    words = " ".join(row.partition("|")[0] for row in rows[1:])
    assert [term for term in MEANINGS if term.lower() not in words] == []
