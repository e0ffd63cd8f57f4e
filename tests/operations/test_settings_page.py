"""docs/settings.md, the code and docker-compose.yml name the same environment variables."""

import re

from tests.support.processes import ROOT

READ = re.compile(r"""(?:\benv(?:\.\w+)?\(|os\.environ(?:\.get\(|\[)|os\.getenv\()\s*["'](\w+)["']""")


def documented():
    return set(re.findall(r"^\| `(\w+)` \|", (ROOT / "docs" / "settings.md").read_text(), re.M))


def test_the_page_lists_exactly_what_the_code_reads():
    sources = [path for package in ("reltrack", "estimation") for path in (ROOT / package).rglob("*.py")]
    assert documented() == {name for path in sources for name in READ.findall(path.read_text())}


def test_compose_passes_on_each_that_makes_sense_in_a_container():
    passed = set(re.findall(r"^    ([A-Z_]+):", (ROOT / "docker-compose.yml").read_text(), re.M))
    assert passed == documented() - {"RELTRACK_DATA_DIR", "RELTRACK_DEBUG"}
