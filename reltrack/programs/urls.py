from django.urls import URLPattern, path

from reltrack.programs import forms
from reltrack.programs.views import editing, home


def editing_routes(form_class: type[forms.RecordForm], new: str) -> list[URLPattern]:
    """The routes NAME-new, NAME-edit, NAME-delete and NAME-restore of one type of record."""
    name, form, model = (
        form_class.model._meta.model_name,
        {"form_class": form_class},
        {"model": form_class.model},
    )
    return [
        path(new, editing.create, form, name=f"{name}-new"),
        path(f"{name}s/<int:pk>/edit/", editing.edit, form, name=f"{name}-edit"),
        path(f"{name}s/<int:pk>/delete/", editing.delete, model, name=f"{name}-delete"),
        path(f"{name}s/<int:pk>/restore/", editing.restore, model, name=f"{name}-restore"),
    ]


urlpatterns = [
    path("", home.home, name="home"),
    *editing_routes(forms.ProgramForm, "programs/new/"),
    *editing_routes(forms.ProductForm, "programs/<int:pk>/products/new/"),
    *editing_routes(forms.StageForm, "products/<int:pk>/stages/new/"),
    *editing_routes(forms.OutcomeForm, "stages/<int:pk>/outcomes/new/"),
]
