"""CPU time of the Problems page beside the Overview's, at 500 modes and 100,000 records, on SQLite.

Run as `python -m benchmarks.problems`. Every tenth record fails, 50 modes are fixed and 100 have a fix planned.
"""

import os
import random
import statistics
import tempfile
import time
from importlib import import_module

import django
from django.apps import apps
from django.core.management import call_command
from django.test import Client

MODES, RECORDS, STAGES = 500, 100_000, 5


def cpu_time(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def make_product():
    model, chance = apps.get_model, random.Random(1)
    user = model("auth.User").objects.create_user("manager")
    program = model("programs.Program").objects.create(name="Benchmark")
    program.memberships.create(user=user, role="manager")
    product = program.products.create(name="Valve", kind="pass_fail", requirement=0.92)
    stages = [product.stages.create(name=f"S{n}", name_key=f"s{n}", position=n + 1) for n in range(STAGES)]
    names = [f"Mode {n}" for n in range(MODES)]
    modes = chance.choices(names, [1 / (n + 50) for n in range(MODES)], k=RECORDS)
    outcome = model("programs.Outcome")
    outcome.objects.bulk_create(
        outcome(stage=stages[n * STAGES // RECORDS], trials=1, failures=int(bad), failure_mode=modes[n] * bad)
        for n in range(RECORDS)
        for bad in [n % 10 == 0]
    )
    for n, name in enumerate(names[:150]):
        fix = {"status": "fix_planned"} if n % 3 else {"status": "fixed", "fixed_in": stages[3]}
        product.problems.create(failure_mode=name, key=name.lower(), owner=user, fix="A redesign", **fix)
    return user, product


def main():
    call_command("migrate", verbosity=0)
    user, product = make_product()
    for part, task in (("assessments", "recompute"), ("problems", "reviewing")):
        work = getattr(import_module(f"reltrack.{part}.tasks"), task).work
        print(f"job of {part}: {cpu_time(work, product.pk):.2f} s")
    assert product.problems.count() == MODES
    client = Client(headers={"host": "localhost"})
    client.force_login(user)
    pages = [f"/products/{product.pk}/{page}" for page in ("", "problems/")]
    assert all(client.get(page).status_code == 200 for page in pages)
    times = [[cpu_time(client.get, page) for page in pages] for _ in range(15)]
    overview, problems = map(statistics.median, zip(*times, strict=True))
    print(
        f"Overview {overview * 1000:.0f} ms, Problems {problems * 1000:.0f} ms: {problems / overview:.1f} times"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(RELTRACK_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="")
        os.environ["DJANGO_SETTINGS_MODULE"] = "reltrack.settings"
        django.setup()
        main()
