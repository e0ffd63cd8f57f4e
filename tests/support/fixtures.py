"""Fixtures that start real processes."""

import gc
import shutil
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, watched_page
from tests.support.installation import Installation
from tests.support.processes import ROOT
from tests.support.services import Postgres, Redis

expect.set_options(timeout=60_000)

SLOW_FOLDERS = {ROOT / "tests" / "browser", ROOT / "tests" / "system"}
SLOW_FIXTURES = {"browser", "demo", "embedded", "postgres", "redis"}


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("database")
        if SLOW_FIXTURES & set(item.fixturenames) or SLOW_FOLDERS & set(item.path.parents):
            item.add_marker("slow")
    yield
    # The longest files start first, so that no process is left to finish one alone.
    items.sort(key=lambda item: SLOW_FOLDERS.isdisjoint(item.path.parents))


def pytest_sessionfinish():
    gc.freeze()  # Spares the collections that pytest and Python make as they exit.


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres("fsync=off")) as server:
        yield server


@pytest.fixture
def redis(tmp_path):
    with closing(Redis(tmp_path)) as server:
        yield server


@pytest.fixture
def embedded(tmp_path):
    """An installation on SQLite, not yet started."""
    with closing(Installation(tmp_path)) as installation:
        yield installation


@pytest.fixture
def team(tmp_path, postgres, redis):
    """An installation on PostgreSQL and Redis, not yet started."""
    with closing(
        Installation(tmp_path, DATABASE_URL=postgres.new_database(), REDIS_URL=redis.url)
    ) as installation:
        yield installation


@pytest.fixture(scope="session")
def stopped_demo(tmp_path_factory):
    with closing(Installation(tmp_path_factory.mktemp("demo"))) as installation:
        return installation.start("--demo")


@pytest.fixture(scope="module")
def demo(tmp_path_factory, stopped_demo):
    """A running demo with its first account, shared by a module's tests. Copying it is quicker than making it."""
    with closing(Installation(tmp_path_factory.mktemp("demo"))) as installation:
        shutil.copytree(stopped_demo.folder / "data", installation.folder / "data")
        installation.token = stopped_demo.token
        installation.session.headers.update(stopped_demo.session.headers)
        installation.session.cookies.update(stopped_demo.session.cookies)
        installation.serve("--demo")
        yield installation


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser, demo):
    """A page on the demo, not signed in. The test fails if its console is not clean."""
    watched = watched_page(browser, demo.url)
    yield watched
    watched.context.close()
    assert watched.problems == []
