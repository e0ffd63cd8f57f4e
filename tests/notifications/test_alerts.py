"""Mail goes to aiosmtpd and webhooks to a receiver, both on loopback and started here."""

import base64
import hashlib
import hmac
import json
import threading
from contextlib import contextmanager
from datetime import timedelta
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from reltrack.accounts import membership
from reltrack.accounts.activation import set_active
from reltrack.accounts.credentials import shut_out_others
from reltrack.assessments.models import Assessment
from reltrack.assessments.tasks import recompute
from reltrack.jobs.dispatcher import run_pending
from reltrack.jobs.models import Job
from reltrack.notifications.models import Alert, Subscription
from reltrack.notifications.telling import announce
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage
from reltrack.results.catch_up import catch_up
from tests.support.processes import free_port


@pytest.fixture
def valve(make_product):
    return make_product([(20, 0)], name="<!channel> *Valve*", requirement=0.9, method="sequential")


@pytest.fixture
def follow(client_of, viewer, program):
    def save(**choices):
        return client_of(viewer).post(f"/programs/{program.pk}/follow/", {"webhook_body": "json"} | choices)

    return save


@pytest.fixture
def add(manager, valve):
    def record(trials, failures, stage=None, **more):
        stage = stage or valve.stages.last()
        return writes.create(
            manager, Outcome, {"stage": stage, "trials": trials, "failures": failures} | more
        )

    return record


def heard():
    run_pending()
    return [[(news.kind, news.after) for news in alert.news.all()] for alert in Alert.objects.order_by("pk")]


def retry():
    Job.objects.update(due_at=timezone.now())
    run_pending()


def test_a_follower_hears_in_the_app(follow, add, client_of, viewer, pages):
    follow(everything="on")
    add(1, 0)
    assert heard() == []
    add(20, 0)
    assert heard() == [[("status", "demonstrated")]]
    page = client_of(viewer).get("/alerts/")
    assert "&lt;!channel&gt; *Valve*: Demonstrated. With 90% confidence" in page.text
    assert "Valve" not in pages.get("/alerts/").text
    pages.post("/alerts/", {"up_to": Alert.objects.get().pk})
    assert page.context["unseen_alerts"]() == 1
    client_of(viewer).post("/alerts/", {"up_to": Alert.objects.get().pk})
    assert page.context["unseen_alerts"]() == 0


def test_only_of_the_products_that_they_follow(follow, add, product):
    follow(products=[product.pk])
    add(20, 0)
    assert heard() == []


def test_a_burst_is_one_message_and_a_change_that_it_undoes_is_none(follow, add, valve, manager):
    follow(everything="on")
    record = add(20, 0)
    recompute.work(valve.pk)
    assert announce.jobs().get().due_at > timezone.now() + timedelta(seconds=2)
    writes.delete(manager, record)
    recompute.work(valve.pk)
    assert heard() == []
    add(20, 0)
    recompute.work(valve.pk)
    add(20, 10, writes.create(manager, Stage, {"product": valve, "name": "B"}))
    recompute.work(valve.pk)
    assert [sorted(alert) for alert in heard()] == [[("decline", "found"), ("status", "short")]]


def test_an_upgrade_is_no_news_even_where_it_corrects_a_status(follow, valve):
    follow(everything="on")
    stored = Assessment.objects.get(pk=valve.assessment_id)
    Assessment.objects.filter(pk=stored.pk).update(
        result=stored.result | {"software_version": "0", "status": "short"}
    )
    catch_up()
    assert heard() == []
    assert valve.assessments.count() > 1


def test_a_fixed_mode_that_returns(follow, add, valve, manager, api):
    add(1, 1, failure_mode="Leak")
    later = writes.create(manager, Stage, {"product": valve, "name": "B"})
    run_pending()
    problem = valve.problems.get().pk
    assert api.patch(f"/api/v1/problems/{problem}/", {"fixed_in": later.pk}, "json").status_code == 200
    run_pending()
    follow(everything="on")
    add(30, 1, later, failure_mode="leak")
    assert heard() == [[("returned", "found")]]


def test_a_systems_status(follow, add, valve, program, api):
    parts = [{"product": valve.pk, "quantity": 1}]
    system = {"program": program.pk, "name": "Rig", "kind": "pass_fail", "requirement": 0.99, "parts": parts}
    assert api.post("/api/v1/systems/", system, "json").status_code == 201
    run_pending()
    follow(everything="on")
    add(2, 2)
    run_pending()
    assert [news.text[:17] for alert in Alert.objects.all() for news in alert.news.all()] == [
        "Rig: Falls short."
    ]


def test_failures_are_told_once(follow, add, valve, api, monkeypatch):
    def send(name="rig.csv", **options):
        file = SimpleUploadedFile(name, b"stage,trials,failures\nA,2,5\n")
        return api.post(f"/api/v1/products/{valve.pk}/imports/", {"file": file} | options, "multipart")

    follow(everything="on")
    send(dry_run=True)
    assert heard() == []
    for minute in range(3):
        assert send(f"rig-09{minute:02}.csv").status_code == 400
        assert heard() == [[("failure", "failed")]]
    assert "rig-0900.csv" in Alert.objects.get().news.get().text
    assert "more failures (5) than trials (2)" in Alert.objects.get().news.get().text
    monkeypatch.setattr("reltrack.assessments.tasks.assess", lambda *_: 1 / 0)
    add(1, 0)
    run_pending()
    retry()
    assert "a recomputation failed" in Alert.objects.first().news.get().text
    assert Alert.objects.count() == 2


@pytest.fixture
def smtp(settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.SMTP_URL = "127.0.0.1", free_port(), "set"
    received = []

    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):
            return "550 No such user" if "gone" in address else envelope.rcpt_tos.append(address) or "250 OK"

        async def handle_DATA(self, server, session, envelope):
            received.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    @contextmanager
    def running():
        server = Controller(Handler(), "127.0.0.1", settings.EMAIL_PORT, server_hostname="test")
        server.start()
        try:
            yield received
        finally:
            server.stop()

    return running


def test_mail_outlasts_an_outage(follow, add, smtp, settings, program, manager):
    settings.PUBLIC_URL = "https://reltrack.example.com"
    writes.update(manager, program, {"name": "Lander\nBcc: other@example.org"})
    assert "Enter the address" in follow(everything="on", by_email="on").text
    follow(everything="on", by_email="on", address="viewer@example.org")
    add(20, 0)
    run_pending()
    assert "did not take" in Job.objects.get().error
    with smtp() as received:
        retry()
        retry()
    (mail,) = received
    assert (mail["To"], mail["Bcc"]) == ("viewer@example.org", None)
    assert "Demonstrated" in mail["Subject"]
    assert "https://reltrack.example.com/products/" in mail.get_content()


def test_an_address_that_is_refused_is_not_tried_again(follow, add, smtp, client_of, viewer):
    follow(everything="on", by_email="on", address="gone@example.org")
    add(20, 0)
    with smtp():
        run_pending()
    assert not Job.objects.exists()
    assert "refused the address (550)" in client_of(viewer).get("/alerts/").text


@pytest.fixture
def receiver(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    state = SimpleNamespace(status=200, posts=[])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            state.posts.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(state.status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        settings.WEBHOOK_HOSTS = [f"127.0.0.1:{server.server_port}", "*.example.org"]
        state.url = f"http://127.0.0.1:{server.server_port}/hush"
        yield state
        server.shutdown()


def test_a_webhook_is_signed_and_outlasts_an_outage(follow, add, receiver, caplog):
    follow(everything="on", webhook_url=receiver.url)
    add(20, 0)
    receiver.status = 503
    run_pending()
    receiver.status = 204
    retry()
    (first, _), (headers, body) = receiver.posts
    key = base64.b64decode(Subscription.objects.get().webhook_secret.removeprefix("whsec_"))
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    assert (
        headers["webhook-signature"]
        == f"v1,{base64.b64encode(hmac.new(key, signed, hashlib.sha256).digest()).decode()}"
    )
    assert first["webhook-id"] == headers["webhook-id"]
    assert json.loads(body)["data"]["changes"][0]["kind"] == "status"
    assert not Job.objects.exists()
    assert "hush" not in caplog.text


@pytest.mark.parametrize("body", ["slack", "teams"])
def test_names_stay_text_in_chat(follow, add, receiver, body):
    follow(everything="on", webhook_url=receiver.url, webhook_body=body)
    add(20, 0)
    run_pending()
    sent = json.loads(receiver.posts[0][1])
    if body == "slack":
        assert (sent["text"][:23], sent["mrkdwn"]) == ("&lt;!channel&gt; *Valve", False)
    else:
        (run,) = sent["attachments"][0]["content"]["body"][1]["inlines"]
        assert (run["type"], run["text"][:18]) == ("TextRun", "<!channel> *Valve*")


@pytest.mark.parametrize("why", ["redirect", "a day of outage", "no longer listed"])
def test_a_webhook_is_given_up_with_its_reason(follow, add, receiver, settings, why):
    follow(everything="on", webhook_url=receiver.url)
    add(20, 0)
    receiver.status = 307 if why == "redirect" else 500
    if why == "no longer listed":
        settings.WEBHOOK_HOSTS = []
    run_pending()
    Alert.objects.update(created_at=timezone.now() - timedelta(days=1))
    retry()
    posts, reason = {"redirect": (1, "not followed"), "no longer listed": (0, "not listed")}.get(
        why, (2, "500")
    )
    assert (len(receiver.posts), Job.objects.count()) == (posts, 0)
    assert reason in Subscription.objects.get().trouble


@pytest.mark.parametrize(
    "url",
    [
        "https://example.com/",
        "https://a.example.org:22/",
        "https://a.example.org.example.com/",
        "https://a.example.org@example.com/",
        "https://example.com\\.example.org/",
        "https://example.com#.example.org",
        "ftp://a.example.org/",
    ],
)
def test_the_form_takes_listed_hosts_only(follow, settings, url):
    settings.WEBHOOK_HOSTS = ["*.example.org"]
    assert follow(everything="on", webhook_url=url).context["form"].errors.keys() == {"webhook_url"}
    assert follow(everything="on", webhook_url="https://A.example.org/x?y=1").status_code == 302


@pytest.mark.parametrize("end", ["removed", "deactivated", "password reset"])
def test_what_was_waiting_does_not_reach_someone_who_has_gone(follow, add, receiver, viewer, manager, end):
    follow(everything="on", webhook_url=receiver.url)
    add(20, 0)
    receiver.status = 503
    run_pending()
    {
        "removed": lambda: membership.remove(manager, viewer.memberships.get()),
        "deactivated": lambda: set_active(None, viewer, False),
        "password reset": lambda: shut_out_others(viewer),
    }[end]()
    retry()
    add(20, 20)
    run_pending()
    assert (len(receiver.posts), Job.objects.count()) == (1, 0)


def test_a_follower_is_told_that_a_new_password_stopped_their_mail(follow, smtp, viewer, client_of):
    follow(everything="on", by_email="on", address="viewer@example.org")
    shut_out_others(viewer)
    assert "Enter them again" in client_of(viewer).get("/alerts/").text
