from django.contrib.auth import views as auth_views
from django.urls import path

from reltrack.accounts import first_account
from reltrack.accounts.views import joining, members, operator, passwords, single_sign_on, tokens

urlpatterns = [
    path("sign-in/", auth_views.LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", auth_views.LogoutView.as_view(), name="sign-out"),
    # `web.logs` keeps the secrets of these three out of the log.
    path("setup/<slug:secret>/", first_account.setup, name="setup"),
    path("join/<slug:secret>/", joining.join, name="join"),
    path("reset/<slug:secret>/", passwords.reset, name="password-reset"),
    path("password/", passwords.ChangePassword.as_view(), name="password-change"),
    path("password/renew/", passwords.renew, name="password-renew"),
    path("sso/", single_sign_on.start, name="sso-start"),
    path("sso/callback/", single_sign_on.callback, name="sso-callback"),
    path("sso/connect/", single_sign_on.connect, name="sso-connect"),
    path("accounts/", operator.accounts, name="accounts"),
    path("accounts/<int:pk>/deactivate/", operator.set_active, {"active": False}, name="account-deactivate"),
    path("accounts/<int:pk>/activate/", operator.set_active, {"active": True}, name="account-activate"),
    path("accounts/creators/", operator.set_creators, name="account-creators"),
    path("accounts/programs/<int:pk>/manager/", operator.appoint, name="program-appoint"),
    path("reset-links/", passwords.link_for_anyone, name="reset-links"),
    path("tokens/", tokens.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="token-revoke"),
    path("programs/<int:pk>/members/", members.members, name="program-members"),
    path("memberships/<int:pk>/role/", members.set_role, name="membership-role"),
    path("memberships/<int:pk>/remove/", members.remove, name="membership-remove"),
    path("memberships/<int:pk>/reset-link/", passwords.link_for_member, name="membership-reset-link"),
    path("invitations/<int:pk>/revoke/", members.revoke_invitation, name="invitation-revoke"),
]
