from django.urls import path

from reltrack.manual import views

urlpatterns = [
    path("manual/", views.manual, name="manual"),
    path("manual/<slug:name>", views.manual, name="manual"),
    path("manual/images/<str:name>", views.image),
]
