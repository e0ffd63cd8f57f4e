"""Throwaway PostgreSQL and Redis servers on loopback, so that tests may stop and freeze them."""

import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg

from tests.support.processes import Process, accepts_connections, free_port, missing


def _postgres_folder():
    on_path = shutil.which("initdb")
    candidates = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not candidates:
        missing("PostgreSQL")
    return candidates[-1].parent


class Postgres:
    def __init__(self, *settings):
        """Each setting is one of the server's, such as "fsync=off"."""
        self.programs, self.settings = _postgres_folder(), settings
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="reltrack-postgres-"))
        self.options = {"cwd": self.folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            self.options["user"] = "postgres"
            shutil.chown(self.folder, "postgres")
        initdb = [self.programs / "initdb", "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8"]
        subprocess.run([*initdb, "--no-locale", "--no-sync"], check=True, capture_output=True, **self.options)
        self.start()

    def url(self, database="postgres"):
        return f"postgres://postgres@127.0.0.1:{self.port}/{database}"

    def start(self):
        command = [
            self.programs / "postgres",
            "-D",
            "data",
            "-h",
            "127.0.0.1",
            "-p",
            self.port,
            "-k",
            self.folder,
            *(f"--{setting}" for setting in self.settings),
        ]
        self.process = Process(command, self.folder / "log", **self.options)
        self.process.wait_until(
            lambda: "ready to accept connections" in self.process.output, "PostgreSQL started"
        )

    def stop(self):
        self.process.popen.send_signal(signal.SIGQUIT)  # At once, as in a crash.
        self.process.popen.wait()

    def new_database(self):
        name = f"reltrack_{uuid.uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)


class Redis:
    def __init__(self, folder):
        if not shutil.which("redis-server"):
            missing("Redis")
        self.folder, self.port = folder, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        self.process = Process(command, self.folder / "redis.log", cwd=self.folder)
        self.process.wait_until(lambda: accepts_connections(self.port), "Redis started")

    def close(self):
        self.process.kill()
