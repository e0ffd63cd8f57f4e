from django.urls import path

from reltrack.notifications import views

urlpatterns = [
    path("alerts/", views.alerts, name="alerts"),
    path("programs/<int:pk>/follow/", views.follow, name="program-follow"),
]
