import gc
import os
import socket
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.wsgi import get_wsgi_application
from django.db import connections

from reltrack.accounts.first_account import new_setup_path
from reltrack.demo import load_demo
from reltrack.jobs import dispatcher
from reltrack.jobs.models import Job
from reltrack.operations.schema import one_at_a_time
from reltrack.operations.server import Server, Signals, run_forked
from reltrack.results.catch_up import catch_up

EVERY_ADDRESS = {"0.0.0.0", "::"}


class Command(BaseCommand):
    help = "Bring the database up to date and serve reltrack."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--host", default="127.0.0.1", help="the address to listen on (default 127.0.0.1)"
        )
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")
        parser.add_argument("--processes", type=int, default=1, help="default 1; more need REDIS_URL")
        parser.add_argument(
            "--demo", action="store_true", help="serve a sample program from a folder of its own"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        host, processes = options["host"], options["processes"]
        if processes < 1:
            raise CommandError(f"--processes must be 1 or more, not {processes}.")
        if processes > 1 and not (settings.REDIS_URL and hasattr(os, "fork")):
            raise CommandError(
                "Several processes need REDIS_URL, to share tasks and the rate limit, and not Windows."
            )
        listener = _listen(host, options["port"])
        with one_at_a_time():
            call_command("migrate", interactive=False, verbosity=0)
            if options["demo"]:
                load_demo()
            if not settings.REDIS_URL:
                Job.objects.update(claimed_until=None)  # Whatever ran them is gone.
            catch_up()

        name = f"[{host}]" if ":" in host else host
        settings.ALLOWED_HOSTS.append(name)
        if host in EVERY_ADDRESS:
            name = "localhost"
            if not settings.PUBLIC_URL:
                settings.ALLOWED_HOSTS.append("*")
        application, signals = get_wsgi_application(), Signals()
        gc.freeze()  # No collecting among the modules: forked processes can then share their memory.

        def serve() -> None:
            dispatcher.start()
            Server(application, listener, signals).run()

        self._announce(settings.PUBLIC_URL or f"http://{name}:{listener.getsockname()[1]}")
        if processes == 1:
            serve()
        else:
            connections.close_all()
            run_forked(processes, serve, listener, signals)

    def _announce(self, address: str) -> None:
        self.stdout.write(f"reltrack keeps its data in {settings.DATA_DIR}. Stop it with Ctrl+C.")
        if path := new_setup_path():
            self.stdout.write(f"Create the first account with this one-time link:\n\n  {address}{path}\n\n")
        else:
            self.stdout.write(f"Open:\n\n  {address}/\n\n")
        self.stdout.flush()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host}:{port} ({error}). Choose another --host or --port."
        ) from error
