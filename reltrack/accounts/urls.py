from django.contrib.auth import views as auth_views
from django.urls import path

from reltrack.accounts import first_account

urlpatterns = [
    path("sign-in/", auth_views.LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", auth_views.LogoutView.as_view(), name="sign-out"),
    path("setup/<slug:secret>/", first_account.setup, name="setup"),
]
