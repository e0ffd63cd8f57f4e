"""Headers, cookies and logs, of a real server where the settings depend on the environment."""

import logging
from urllib.parse import urlsplit

import pytest

from reltrack.accounts.models import new_link_secret
from reltrack.web.logs import SecretlessFormatter
from tests.support.installation import PASSWORD, USERNAME

PUBLIC = "https://reltrack.example.com"


def test_behind_a_tls_proxy(embedded):
    embedded.environment["RELTRACK_URL"] = PUBLIC
    embedded.run("check", "--deploy", "--fail-level", "WARNING")
    link = urlsplit(embedded.serve()).path

    def send(method, path, **options):  # Only ever to the test's own server.
        return embedded.session.request(method, embedded.url + path, allow_redirects=False, **options)

    assert send("GET", "/sign-in/").headers["Location"] == f"{PUBLIC}/sign-in/"
    assert "Location" not in send("GET", "/healthz").headers
    proxied = {"Host": "reltrack.example.com", "X-Forwarded-Proto": "https", "Origin": PUBLIC}
    page = send("GET", link, headers=proxied)
    assert page.status_code == 200
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    csrf = page.cookies["csrftoken"]
    form = {"username": USERNAME, "password1": PASSWORD, "password2": PASSWORD, "csrfmiddlewaretoken": csrf}
    signed_in = send("POST", link, data=form, headers=proxied | {"Cookie": f"csrftoken={csrf}"})
    assert {cookie.name: cookie.secure for cookie in signed_in.cookies} == {
        "csrftoken": True,
        "sessionid": True,
    }

    assert send("GET", link, headers=proxied).status_code == 404
    log = embedded.server.output.partition(link)[2]  # The server prints the link once, on purpose.
    assert "Not Found: /setup/[hidden]/" in log
    assert link not in log


@pytest.mark.parametrize("form", ["/join/{}/", "/reset/{}", "/sign-in/?next=%2Fjoin%2F{}%2F", "Bearer rt_{}"])
def test_no_secret_reaches_the_log_even_in_a_traceback(form):
    text = form.format(new_link_secret())
    error = ValueError(text)
    record = logging.LogRecord("django", logging.ERROR, "", 0, "At %s", (text,), (ValueError, error, None))
    hidden = form.format("[hidden]")
    assert SecretlessFormatter().format(record) == f"At {hidden}\nValueError: {hidden}"


def test_caches_keep_static_files_and_nothing_else(pages, api, product):
    for response in (
        pages.get(product.get_absolute_url()),
        api.get("/api/v1/products/"),
        api.get("/api/v1/exports/products.csv"),
    ):
        assert "no-store" in response["Cache-Control"]
    static = pages.get("/static/reltrack/site.css")
    assert (static["Cache-Control"], bool(static.getvalue())) == ("max-age=86400, public", True)
