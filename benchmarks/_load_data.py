"""Invented data for `benchmarks.load`, stored in bulk. `reltrack shell` runs this, in any release from 0.1.0.

Program 1 has products of 2,000 records, which share ten sets of results. Program 2 has the large ones.
"""

import os

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.utils import timezone

from reltrack.programs.models import Membership, Product, Program, Stage

STAGES = 5
RECORDS = """
    WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < {records})
    INSERT INTO programs_outcome (
        stage_id, trials, time, failures, ended_in_failure, date, lab, serial, record_id, failure_mode, note,
        excluded, exclusion_reason, version, created_at, updated_at
    )
    SELECT {stage}, {trials}, {time}, CASE WHEN n %% {spacing} = 0 THEN 1 ELSE 0 END, FALSE, {date}, 'North lab',
        'S{stage}-' || n, '', CASE WHEN n %% {spacing} = 0 THEN 'Mode ' || n %% 7 ELSE '' END, '', FALSE, '', 1, %s, %s
    FROM numbers
"""


def add_product(program: Program, number: int, records: int) -> None:
    timed = number % 2
    kind, requirement = ("timed", 350) if timed else ("pass_fail", 0.97)
    product = Product.objects.create(
        program=program, name=f"P{number}", kind=kind, requirement=requirement, revision=1
    )
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    for place in range(1, STAGES + 1):
        stage = Stage.objects.create(
            product=product, name=f"Build {place}", name_key=f"build {place}", position=place
        )
        first = f"'2026-{2 * place:02}-01'"
        on_sqlite = connection.vendor == "sqlite"
        statement = RECORDS.format(
            records=records // STAGES,
            stage=stage.pk,
            trials="NULL" if timed else 1,
            time="(10 + n * 37 %% 191) / 10.0" if timed else "NULL",
            spacing=(8 + number % 10) * place,
            date=f"date({first}, (n %% 28) || ' days')" if on_sqlite else f"DATE {first} + n %% 28",
        )
        with connection.cursor() as cursor:
            cursor.execute(statement, [now, now])


with transaction.atomic():
    if connection.vendor == "postgresql":
        connection.cursor().execute("SET LOCAL session_replication_role = replica")  # No foreign key checks.
    sizes = {"Many products": [2_000] * int(os.environ["PRODUCTS"]), "A large product": [100_000]}
    for name, products in sizes.items():
        program = Program.objects.create(name=name)
        Membership.objects.create(program=program, user=User.objects.get(), role="manager")
        for number, records in enumerate(products, start=1):
            add_product(program, number, records)
