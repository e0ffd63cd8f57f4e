"""Each release left a database and a backup, made by `tests.support.release_fixture`. Never edit them."""

import gzip
import json

import pytest

from tests.support.installation import PASSWORD, USERNAME
from tests.support.release_fixture import RELEASES, TOKEN
from tests.support.sample_data import answer_to, wait_until_idle

# A new release assesses every product again, and says so in the history.
MAY_MOVE = {"revision", "computed_at", "software_version", "count", "token"}
RECORDED = ("programs", "products", "stages", "outcomes", "imports", "reports", "changes")


def from_database(site, release):
    (site.folder / "data").mkdir()
    database = gzip.decompress((release / "reltrack.sqlite3.gz").read_bytes())
    (site.folder / "data" / "reltrack.sqlite3").write_bytes(database)


def from_backup(site, release):
    site.run("restore", release / "backup.zip")


def assert_holds(now, then, where, *, words):
    """Later releases may add keys and entries. Of computed results they may also change the wording."""
    if isinstance(then, dict):
        for key in then.keys() - MAY_MOVE:
            assert key in now, f"{where}.{key}"
            assert_holds(now[key], then[key], f"{where}.{key}", words=words)
    elif isinstance(then, list):
        if then and all(isinstance(each, dict) and "id" in each for each in then):
            by_id = {each["id"]: each for each in now}
            now = [by_id.get(each["id"], {}) for each in then]
        assert len(now) == len(then), where
        for number, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where}[{number}]", words=words)
    elif isinstance(then, float) and not words:
        assert now == pytest.approx(then, rel=1e-6), where
    elif words or not isinstance(then, str):
        assert now == then, where


@pytest.mark.parametrize("install", [from_database, from_backup])
@pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda folder: folder.name)
def test_an_earlier_releases_data_are_whole(embedded, release, install):
    install(embedded, release)
    assert embedded.serve() == f"{embedded.url}/"
    sign_in = f"{embedded.url}/sign-in/"
    csrf = embedded.session.get(sign_in).cookies["csrftoken"]
    form = {"username": USERNAME, "password": PASSWORD, "csrfmiddlewaretoken": csrf}
    assert "Second program" in embedded.session.post(sign_in, form).text
    embedded.session.headers["Authorization"] = f"Bearer {TOKEN}"
    wait_until_idle(embedded)
    for path, then in json.loads(gzip.decompress((release / "answers.json.gz").read_bytes())).items():
        kind, _, rest = path.partition("/")
        recorded = kind in RECORDED and (rest.count("/") <= 1 or "/files/" in rest)
        assert_holds(answer_to(embedded, path), then, path, words=recorded)
    stage = embedded.api("GET", "stages/", params={"product": 1})["results"][-1]["id"]
    before = embedded.fresh_assessment(1)
    embedded.create("outcomes", stage=stage, trials=10, failures=0)
    assert embedded.fresh_assessment(1)["lower_limit"] > before["lower_limit"]
