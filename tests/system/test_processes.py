"""A server of several processes on one socket."""

import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import redis
import requests

from tests.support.installation import Installation
from tests.support.processes import accepts_connections, wait_for
from tests.support.services import Postgres, Redis

LIMIT = 12

pytestmark = pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="finds the processes in /proc")


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("processes")
    with closing(Postgres()) as postgres, closing(Redis(folder)) as broker:
        services = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": broker.url}
        with closing(Installation(folder, RELTRACK_API_RATE_LIMIT=str(LIMIT), **services)) as site:
            site.redis = broker
            yield site.start("--processes", 2)


@pytest.fixture
def site(installation):
    if installation.server.popen.poll() is not None:
        installation.serve("--processes", 2)
    wait_for(lambda: len(children(installation)) == 2, "both processes")
    return installation


def children(site):
    pid = site.server.popen.pid
    return list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def ask(site):
    """On a new connection, which any running process may take."""
    with requests.Session() as session:
        session.trust_env = False
        return session.get(
            f"{site.url}/api/v1/programs/", headers=site.session.headers, timeout=60
        ).status_code


def counted_in_redis(site):
    with closing(redis.Redis.from_url(site.redis.url)) as client:
        client.flushall()
        ask(site)
        return client.keys("api-requests:[0-9]*")


def begin_write(site):
    """A request of which the last byte is still to come."""
    link = socket.create_connection(("127.0.0.1", site.port), timeout=60)
    link.sendall(
        b"POST /api/v1/programs/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1\r\nExpect: 100-continue\r\n\r\n"
    )
    assert b"100 Continue" in link.recv(100)
    return link


def test_one_link_is_printed_and_the_rate_limit_holds_across_processes(site):
    assert site.server.output.count("/setup/") == 1
    wait_for(lambda: time.time() % 60 < 50, "room in the clock minute")
    statuses = []
    for pid in children(site):
        with frozen(pid):  # So the other one answers.
            statuses += [ask(site) for _ in range(LIMIT // 2 + 1)]
    assert statuses == [200] * LIMIT + [429] * 2


def test_a_frozen_redis_is_not_waited_for_and_is_used_again_afterwards(site):
    with frozen(children(site)[0]):
        with frozen(site.redis.process.popen.pid):
            wait_for(lambda: time.time() % 60 < 50, "room in the clock minute")
            with ThreadPoolExecutor(2) as pool:
                statuses = list(pool.map(ask, [site] * (LIMIT + 1)))
            assert 429 in statuses  # By the process's own count.
            assert set(statuses) <= {200, 429}
            assert site.server.output.count("until Redis answers") == 1
        wait_for(lambda: counted_in_redis(site), "a count in Redis")


def test_a_killed_process_is_replaced(site):
    killed, other = children(site)
    os.kill(killed, signal.SIGKILL)
    wait_for(lambda: len(set(children(site)) - {killed}) == 2, "another process")
    with frozen(other):
        assert ask(site) in (200, 429)


def test_ctrl_c_lets_a_begun_request_end(site):
    with begin_write(site) as link:
        site.server.signal(signal.SIGINT)  # To all the processes, as a terminal does.
        wait_for(lambda: not accepts_connections(site.port), "the port to close")
        time.sleep(1)
        link.sendall(b"x")
        assert link.recv(100).startswith(b"HTTP/1.1 401")
    assert site.server.popen.wait(60) == 0
    assert "Traceback" not in site.server.output


def test_a_second_signal_ends_the_wait(site):
    with begin_write(site):
        site.server.popen.terminate()
        wait_for(lambda: not accepts_connections(site.port), "the port to close")
        site.server.popen.terminate()
        assert site.server.popen.wait(15) == 0


def test_no_process_keeps_the_port_when_the_first_is_killed(site):
    site.server.popen.kill()
    wait_for(lambda: not accepts_connections(site.port), "the port to close")


def test_several_processes_need_redis(embedded):
    assert "need REDIS_URL" in embedded.run("serve", "--processes", 2, check=False).stderr
