from django.contrib.auth.models import User

from reltrack.accounts.first_account import new_setup_path

FORM = {"username": "first", "password1": "a sample passphrase", "password2": "a sample passphrase"}


def test_the_link_works_once(db, client):
    path = new_setup_path()
    assert client.post(path, FORM, follow=True).context["user"].is_superuser
    assert client.post(path, FORM | {"username": "second"}).status_code == 404
    assert (User.objects.count(), new_setup_path()) == (1, None)


def test_only_the_latest_link_works(db, client):
    earlier, _ = new_setup_path(), new_setup_path()
    assert client.post(earlier, FORM).status_code == 404
    assert not User.objects.exists()


def test_a_weak_password_does_not_use_the_link_up(db, client):
    path = new_setup_path()
    assert "too common" in client.post(path, FORM | {"password1": "password", "password2": "password"}).text
    assert client.post(path, FORM).status_code == 302
