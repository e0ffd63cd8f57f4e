"""The commands that docker-compose.yml names, run as local processes. No image is built or run."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile

import pytest
import yaml

from tests.support.installation import USERNAME
from tests.support.ledger import Ledger, new_rows
from tests.support.processes import ROOT, missing, wait_for

OURS = ["migrate", "web", "worker", "batch-worker", "beat"]


def compose_config(**variables):
    if not shutil.which("docker-compose"):
        missing("docker-compose")
    environment = {"PATH": os.environ["PATH"]} | variables
    with tempfile.NamedTemporaryFile() as empty:  # In place of the developer's own .env.
        command = ["docker-compose", "--env-file", empty.name, "config"]
        return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def services():
    done = compose_config(POSTGRES_PASSWORD="chosen", RELTRACK_LOG_LEVEL="INFO")
    assert done.returncode == 0, done.stderr
    return yaml.safe_load(done.stdout)["services"]


def test_there_is_no_default_password():
    assert "POSTGRES_PASSWORD" in compose_config().stderr


def test_the_services_agree_and_only_the_web_server_is_published(services):
    assert set(services) == {*OURS, "postgres", "redis"}
    web = services["web"]
    assert web["environment"]["DATABASE_URL"] == "postgres://reltrack:chosen@postgres:5432/reltrack"
    assert services["postgres"]["environment"] == {"POSTGRES_USER": "reltrack", "POSTGRES_PASSWORD": "chosen"}
    for name in OURS:
        assert services[name]["environment"] == web["environment"]
        assert services[name]["volumes"] == web["volumes"]
    for name in OURS[1:]:
        assert services[name]["depends_on"]["migrate"]["condition"] == "service_completed_successfully"
    assert [name for name in services if "ports" in services[name]] == ["web"]
    assert {name for name in services if "healthcheck" not in services[name]} == {"migrate", "beat"}


def test_the_image_runs_unprivileged_with_its_data_in_the_volume(services):
    dockerfile = (ROOT / "Dockerfile").read_text()
    assert int(re.findall(r"^USER (\d+)$", dockerfile, re.M)[-1]) > 0
    assert "ENV RELTRACK_DATA_DIR=/data\n" in dockerfile
    assert "/data" in str(services["web"]["volumes"])


def test_the_named_commands_do_an_import_and_stop_cleanly(services, team):
    def local(command):
        """Only addresses change: this machine's loopback stands in for the containers' network."""
        words = shlex.split(command) if isinstance(command, str) else command
        words = [w.replace("8000", str(team.port)).replace("0.0.0.0", "127.0.0.1") for w in words]
        return [sys.executable, *words[1:]] if words[0] == "python" else [sys.executable, "-m", *words]

    def healthy(name):
        kind, *command = services[name]["healthcheck"]["test"]
        if kind == "CMD-SHELL":
            command = command[0].replace("$$(hostname)", name)
        return (
            subprocess.run(local(command), env=team.environment, cwd=ROOT, capture_output=True).returncode
            == 0
        )

    team.environment = services["web"]["environment"] | team.environment | {"PYTHONUNBUFFERED": "1"}
    migration = team.spawn(*local(services["migrate"]["command"]))
    assert migration.popen.wait(300) == 0, migration.output
    assert not healthy("web")
    running = {}
    for name in OURS[1:]:
        own_host_name = ["--hostname", f"celery@{name}"] if "worker" in name else []
        running[name] = team.spawn(*local(services[name]["command"]), *own_host_name)
    web, worker, batch = running["web"], running["worker"], running["batch-worker"]
    link = web.wait_until(lambda: re.search(r"  (http\S+/setup/\S+)\n", web.output), "it printed a link")[1]
    team.create_first_account(link).raise_for_status()
    team.token = team.run("token", USERNAME).stdout.strip()
    team.session.headers["Authorization"] = f"Bearer {team.token}"

    books = Ledger(team)
    upload = books.upload(new_rows(50), expect=[202], background=True).json()["id"]
    wait_for(lambda: team.api("GET", f"imports/{upload}/")["status"] == "stored", "the import")
    books.check()
    assert ["tasks.advance[" in each.output for each in (worker, batch)] == [False, True]
    received = r"Task reltrack.assessments.tasks.recompute\S+ received"
    assert [bool(re.search(received, each.output)) for each in (worker, batch)] == [True, False]
    wait_for(lambda: "Sending due task sweep" in running["beat"].output, "beat's sweep")
    assert all(map(healthy, ["web", "worker", "batch-worker"]))
    wait_for(
        lambda: "Everything is working." in team.session.get(f"{team.url}/status/").text, "a clean status"
    )

    for process in running.values():
        process.popen.terminate()
    for process in running.values():
        assert process.popen.wait(60) == 0, process.output
        assert team.token not in process.output
        assert "Traceback" not in process.output
