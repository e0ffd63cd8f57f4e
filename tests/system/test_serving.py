"""A real server, in both modes."""

import pytest
import requests

from tests.support.installation import USERNAME


def enter_handbook_example(site):
    product = site.create(
        "products", program=site.create("programs", name="Lander"), name="Valve", kind="pass_fail"
    )
    for name, trials, failures in [("A", 14, 5), ("B", 19, 3), ("C", 15, 4), ("D", 20, 4)]:
        site.create(
            "outcomes",
            stage=site.create("stages", product=product, name=name),
            trials=trials,
            failures=failures,
        )
    return product


def test_embedded_mode_recomputes_and_keeps_its_key_across_restarts(embedded):
    product = enter_handbook_example(embedded.start())
    assert embedded.fresh_assessment(product)["lower_limit"] == pytest.approx(0.67757, abs=5e-6)
    assert (embedded.folder / "data" / "secret_key").stat().st_mode & 0o077 == 0
    assert "URLconf" not in embedded.session.get(f"{embedded.url}/nowhere/").text
    embedded.server.kill()
    assert embedded.serve() == f"{embedded.url}/"
    assert USERNAME in requests.get(embedded.url, cookies=embedded.session.cookies).text


def test_team_mode_recomputes_in_a_celery_worker(team):
    product = enter_handbook_example(team.start())
    assert team.api("GET", f"products/{product}/assessment/")["stale"]
    worker = team.start_worker()
    assert team.fresh_assessment(product)["lower_limit"] == pytest.approx(0.67757, abs=5e-6)
    team.api("PATCH", f"products/{product}/", json={"method": "classical"})
    assert team.fresh_assessment(product)["lower_limit"] == pytest.approx(0.63934, abs=5e-6)
    assert "reltrack.assessments.tasks.recompute" in worker.output
    assert not (team.folder / "data" / "reltrack.sqlite3").exists()


def test_the_demo_keeps_away_from_real_data(embedded):
    embedded.environment["DATABASE_URL"] = f"sqlite:///{embedded.folder / 'real.sqlite3'}"
    assert "Sample program" in embedded.create_first_account(embedded.serve("--demo")).text
    assert [path.name for path in (embedded.folder / "data").iterdir()] == ["demo"]
    assert embedded.run("token", USERNAME, "--demo").stdout.startswith("rt_")
    assert not (embedded.folder / "real.sqlite3").exists()
    assert (
        "Choose another --host or --port"
        in embedded.run("serve", "--port", embedded.port, check=False).stderr
    )


@pytest.mark.parametrize("mode", ["embedded", "team"])
def test_processes_that_start_together_migrate_once(mode, request):
    site = request.getfixturevalue(mode)
    starts = [site.spawn(*site.command, "migrate") for _ in range(3)]
    assert [start.popen.wait(300) for start in starts] == [0, 0, 0], [start.output for start in starts]
    assert sorted("No migrations to apply" in start.output for start in starts) == [False, True, True]
