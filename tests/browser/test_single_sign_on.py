from contextlib import closing

from oidc_provider_mock import run_server_in_thread
from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in, watched_page
from tests.support.installation import Installation


def test_sign_on_then_the_operator_shuts_the_account_out_with_the_provider_down(browser, tmp_path):
    with closing(Installation(tmp_path, no_proxy="127.0.0.1", RELTRACK_OIDC_CLIENT_ID="reltrack")) as site:
        with run_server_in_thread() as provider:
            site.environment["RELTRACK_OIDC_ISSUER"] = f"http://127.0.0.1:{provider.server_port}"
            site.environment["RELTRACK_OIDC_CLIENT_SECRET"] = "a sample secret"
            guest = watched_page(browser, site.start().url)
            # The mock's page names a stylesheet on another host.
            guest.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())
            guest.goto("/tokens/")
            check_page(guest)
            guest.get_by_role("link", name="Sign in with your company account").click()
            guest.locator("input[name=sub]").fill("rig-owner")
            guest.get_by_role("button", name="Authorize").click()
            expect(guest.get_by_role("heading", name="API tokens")).to_be_visible()

        page = watched_page(browser, site.url)
        page.goto("/sso/")
        expect(page.get_by_role("status")).to_contain_text("cannot be reached")
        sign_in(page)
        page.goto("/accounts/")
        page.get_by_role("button", name="Deactivate rig-owner").click()
        check_page(page)
        guest.reload()
        expect(guest.get_by_role("heading", name="Sign in")).to_be_visible()
        assert page.problems == []
