"""A client's own books of what a server has acknowledged, to hold the server to them."""

import uuid
from typing import NamedTuple

import pytest
import requests

from estimation import pass_fail_growth


class Row(NamedTuple):
    stage: str
    trials: int
    failures: int
    record_id: str


def new_row(stage, number=0):
    return Row(stage, 3 + number % 4, int(number % 7 == 0), uuid.uuid4().hex)


def new_rows(count, stages="AB"):
    return [new_row(stages[number * len(stages) // count], number) for number in range(count)]


def lab_file(rows):
    lines = ["stage,trials,failures,record id", *(",".join(map(str, row)) for row in rows)]
    return "\n".join(lines).encode()


class Ledger:
    """One new pass/fail product. Threads may share it: each request has a connection of its own."""

    def __init__(self, site, stages="AB"):
        self.site, self.rows, self.imports = site, set(), {}
        program = site.create("programs", name="Lander")
        self.product = site.create("products", program=program, name="Valve", kind="pass_fail")
        self.stages = {name: site.create("stages", product=self.product, name=name) for name in stages}

    def request(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False
            headers = {"Authorization": f"Bearer {self.site.token}", "Connection": "close"}
            return session.request(
                method, f"{self.site.url}/api/v1/{path}", headers=headers, timeout=120, **options
            )

    def write(self, stage="B", expect=201):
        row = new_row(stage, len(self.rows))
        response = self.request("POST", "outcomes/", json=row._asdict() | {"stage": self.stages[stage]})
        assert response.status_code == expect, response.text
        if expect == 201:
            self.rows.add(row)
        return response

    def upload(self, rows, expect=(201,), **options):
        files = {"file": (f"{uuid.uuid4().hex}.csv", lab_file(rows))}
        response = self.request("POST", f"products/{self.product}/imports/", files=files, data=options)
        assert response.status_code in expect, response.text
        if response.status_code in (201, 202):
            self.imports[response.json()["id"]] = rows
            self.rows.update(rows)
        return response

    def undo(self, upload):
        response = self.request("POST", f"imports/{upload}/undo/")
        assert response.status_code == 200, response.text
        self.rows.difference_update(self.imports.pop(upload))

    def assessment(self):
        return self.site.api("GET", f"products/{self.product}/assessment/")

    def listed(self, resource):
        found, page = [], {"next": True}
        while page["next"]:
            query = {"product": self.product, "page_size": 1000, "page": len(found) // 1000 + 1}
            page = self.site.api("GET", f"{resource}/", params=query)
            found += page["results"]
        return found

    def check_records(self):
        """Every acknowledged record is there once, and no other."""
        names = {stage["id"]: stage["name"] for stage in self.listed("stages")}
        stored = [
            Row(names[o["stage"]], o["trials"], o["failures"], o["record_id"])
            for o in self.listed("outcomes")
        ]
        assert sorted(stored) == sorted(self.rows)
        whole = {each["id"] for each in self.listed("imports") if each["status"] == "stored"}
        assert whole == set(self.imports)

    def check(self):
        """The assessment also comes to equal one computed from the books, with nothing but reads to help."""
        result = self.site.fresh_assessment(self.product)
        self.check_records()
        stages = sorted(self.listed("stages"), key=lambda stage: stage["position"])
        assert [stage["position"] for stage in stages] == list(range(1, len(stages) + 1))
        totals = []
        for name in (stage["name"] for stage in stages):
            if rows := [row for row in self.rows if row.stage == name]:
                totals.append((name, sum(row.trials for row in rows), sum(row.failures for row in rows)))
        assert [(s["name"], s["trials"], s["failures"]) for s in result["stages"] if s["trials"]] == totals
        scratch = pass_fail_growth([n - failed for _, n, failed in totals], [n for _, n, _ in totals])
        assert result["lower_limit"] == pytest.approx(scratch.lower_limit, rel=1e-12)
        assert result["estimate"] == pytest.approx(scratch.estimates[-1], rel=1e-12)
        assert result["error"] is None
