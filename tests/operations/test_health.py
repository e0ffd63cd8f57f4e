from django.db import OperationalError, connection


def test_healthz_needs_no_sign_in_and_no_broker(client, db, settings):
    settings.REDIS_URL = "redis://127.0.0.1:0/0"
    response = client.get("/healthz")
    assert (response.status_code, response.json()) == (200, {"status": "ok"})


def test_healthz_fails_with_the_database_and_does_not_say_why(client, db):
    def refuse(*_):
        raise OperationalError("password authentication failed for user reltrack")

    with connection.execute_wrapper(refuse):
        response = client.get("/healthz")
    assert (response.status_code, response.json()) == (503, {"status": "unavailable"})
