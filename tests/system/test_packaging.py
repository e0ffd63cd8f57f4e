"""Installed away from the checkout, the demo has all its templates and static files."""

import re
import shutil
import subprocess
import sys
from contextlib import closing

import pytest

from tests.support.installation import Installation
from tests.support.processes import ROOT, missing

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("reltrack-*.whl"))


def git_url(folder):
    """The working tree as git would hold it, without the files that it ignores."""
    if not shutil.which("git"):
        missing("git")
    repository = folder / "repository"
    subprocess.run(["git", "init", "--quiet", repository], check=True)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
    git = ["git", "--git-dir", repository / ".git", "--work-tree", ROOT, *author]
    subprocess.run([*git, "add", "--all"], check=True, cwd=ROOT)
    subprocess.run([*git, "commit", "--quiet", "--message", "Snapshot"], check=True, cwd=ROOT)
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_installed_demo_is_whole(tmp_path, source):
    target = tmp_path / "site-packages"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", target, source(tmp_path)], check=True)
    assert (target / "reltrack" / "templates" / "base.html").exists()
    command = [target / "bin" / "reltrack"]
    with closing(Installation(tmp_path, command=command, cwd=tmp_path, PYTHONPATH=str(target))) as site:
        assert (
            str(target)
            in site.run("shell", "-v0", "-c", "import estimation; print(estimation.__file__)").stdout
        )
        site.create_first_account(site.serve("--demo"))
        page = site.session.get(f"{site.url}/products/1/").text
        assert "With 80% confidence, reliability is at least 71.3%." in page
        assert not re.search(r'(src|href)="[^"]*//', page)
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert any("plotly" in asset for asset in assets)
        assert {site.session.get(site.url + asset).status_code for asset in assets} == {200}
