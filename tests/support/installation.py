"""reltrack as real processes, driven from outside as a user would."""

import os
import re
import subprocess
import sys

import requests

from tests.support.processes import ROOT, Process, free_port, wait_for

USERNAME, PASSWORD = "manager", "a sample passphrase"


class Installation:
    def __init__(self, folder, *, command=(sys.executable, "-m", "reltrack"), cwd=ROOT, **environment):
        self.folder, self.command, self.cwd = folder, command, cwd
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        ours = ("RELTRACK_", "DJANGO_", "CELERY_", "DATABASE_URL", "REDIS_URL")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment |= {
            "RELTRACK_DATA_DIR": str(folder / "data"),
            "OPENBLAS_NUM_THREADS": "1",
        } | environment
        self.processes = []
        self.session = requests.Session()
        self.session.trust_env = False

    def run(self, *arguments, check=True):
        command = [*self.command, *map(str, arguments)]
        done = subprocess.run(
            command, env=self.environment, cwd=self.cwd, capture_output=True, text=True, timeout=300
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    def spawn(self, *command):
        log = self.folder / f"process-{len(self.processes)}.log"
        self.processes.append(Process(command, log, env=self.environment, cwd=self.cwd))
        return self.processes[-1]

    def serve(self, *options):
        """Start the server, and return the link that it prints."""
        self.server = self.spawn(*self.command, "serve", "--port", self.port, *options)
        return self.server.wait_until(
            lambda: re.search(r"  (http\S+)\n", self.server.output), "it printed a link"
        )[1]

    def start_worker(self, *options):
        worker = self.spawn(
            sys.executable, "-m", "celery", "-A", "reltrack", "worker", "-c", "2", "-l", "info", *options
        )
        worker.wait_until(lambda: " ready." in worker.output, "the worker was ready")
        return worker

    def create_first_account(self, link):
        """Sign `session` in through the one-time link."""
        self.session.get(link).raise_for_status()
        form = {"username": USERNAME, "password1": PASSWORD, "password2": PASSWORD}
        return self.session.post(link, form | {"csrfmiddlewaretoken": self.session.cookies["csrftoken"]})

    def start(self, *options):
        """Serve, create the first account and give `session` its token."""
        self.create_first_account(self.serve(*options)).raise_for_status()
        form = {"name": "tests", "csrfmiddlewaretoken": self.session.cookies["csrftoken"]}
        self.token = re.search(r'id="secret">([^<]+)', self.session.post(f"{self.url}/tokens/", form).text)[1]
        self.session.headers["Authorization"] = f"Bearer {self.token}"
        return self

    def api(self, method, path, expect=(200, 201, 204), **options):
        response = self.session.request(method, f"{self.url}/api/v1/{path}", timeout=120, **options)
        assert response.status_code in expect, f"{response.status_code} {response.text[:2000]}"
        return response.json() if response.content else None

    def create(self, resource, **values):
        return self.api("POST", f"{resource}/", json=values)["id"]

    def fresh_assessment(self, product):
        def fresh():
            assessment = self.api("GET", f"products/{product}/assessment/")
            return not assessment["stale"] and assessment

        return wait_for(fresh, "a fresh assessment")

    def close(self):
        self.session.close()
        for process in self.processes:
            process.kill()
