"""The `reltrack` command."""

import gc
import os
import sys

from reltrack import __version__
from reltrack.data_folder import data_folder

USAGE = """\
usage: reltrack COMMAND [options]

  serve [--host H] [--port P] [--demo]   migrate and serve
  assess FILE [--json]                   assess a lab's file, with no database
  token USERNAME                         print a new API token
  deactivate USERNAME                    shut an account out; activate lets it back in
  backup FILE                            copy all data to a file, while the server runs
  restore FILE [--replace]               load a backup
  help                                   list all commands, Django's included

COMMAND --help gives its options. With --demo, a command works on the demo's data.
"""


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in ([], ["-h"], ["--help"]):
        print(USAGE, end="")
    elif arguments == ["--version"]:
        print(__version__)
    elif arguments[0] == "assess":
        gc.disable()  # Imports are most of its time, and what they make is never garbage.
        from reltrack.assessments.command_line import main as assess

        gc.freeze()
        gc.enable()
        sys.exit(assess(arguments[1:]))
    else:
        _run_django_command(arguments)


def _run_django_command(arguments: list[str]) -> None:
    gc.set_threshold(20_000)  # At Python's own rate, collecting takes a good part of starting and of serving.
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    if "--demo" in arguments:
        # Sample data must never reach a real installation, whatever the environment says.
        os.environ["RELTRACK_DATA_DIR"] = str(data_folder() / "demo")
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        if arguments[0] != "serve":
            arguments = [argument for argument in arguments if argument != "--demo"]
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reltrack.settings")
    try:
        data_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
    except OSError as error:
        sys.exit(
            f"Cannot use the data folder {data_folder()}: {error.strerror}. Set RELTRACK_DATA_DIR to another."
        )
    try:
        execute_from_command_line(["reltrack", *arguments])
    except OperationalError as error:
        if "--traceback" in arguments:
            raise
        sys.exit(f"Cannot use the database: {error}")
