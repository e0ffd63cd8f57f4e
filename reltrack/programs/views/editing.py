"""Create, change, delete and restore a record of any type."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from reltrack.programs import access, writes
from reltrack.programs.choices import Role
from reltrack.programs.forms import RecordForm
from reltrack.programs.models import Tracked
from reltrack.programs.uses import uses_of
from reltrack.programs.views.context import frame
from reltrack.web.forms import errors_into, readings

form_page = require_http_methods(["GET", "HEAD", "POST"])


@form_page
def create(request: HttpRequest, form_class: type[RecordForm], pk: int | None = None) -> HttpResponse:
    """`pk` is that of the new record's parent."""
    model, parent = form_class.model, {}
    if pk is not None:
        parent_model: Any = model._meta.get_field(model.parent_field).related_model
        parent = {model.parent_field: access.fetch(request.user, parent_model, pk)}
    blank = model(**parent)
    context = _context(request, blank)
    form = form_class(_posted(request), blank, context["role"])
    if request.method == "POST" and form.is_valid():
        with errors_into(form):
            record: Any = writes.create(request.user, model, parent | form.record_values())
            messages.success(request, f"Added the {context['noun']} “{record}”.{readings(form)}")
            return redirect(record)
    return _form_response(request, form, context | {"title": f"New {context['noun']}", "back": blank.parent})


@form_page
def edit(request: HttpRequest, form_class: type[RecordForm], pk: int) -> HttpResponse:
    record: Any = access.fetch(request.user, form_class.model, pk)
    context = _context(request, record) | {"record": record, "back": record}
    form = form_class(_posted(request), record, context["role"])
    if request.method == "POST" and form.is_valid():
        values, version = form.record_values(), form.cleaned_data["version"]
        try:
            with errors_into(form):
                record = writes.update(request.user, record, values, version=version)
                messages.success(request, f"Saved the {context['noun']} “{record}”.{readings(form)}")
                return redirect(record)
        except writes.ConflictError as conflict:
            record = access.fetch(request.user, form_class.model, pk)
            # Keep what was typed, against the new version: saving again is then a choice, not an accident.
            data = request.POST.copy()
            data["version"] = str(record.version)
            form = form_class(data, record, context["role"])
            differences = [
                (form[name].label, *writes.in_words(record, name, getattr(record, name), values[name]))
                for name in form.changed_data
                if name in values
            ]
            context |= {"conflict": conflict, "differences": differences}
    return _form_response(request, form, context | {"title": f"Edit {context['noun']}"})


@form_page
def delete(request: HttpRequest, model: type[Tracked], pk: int) -> HttpResponse:
    record = access.fetch(request.user, model, pk, Role.MANAGER)
    context = _context(request, record) | {"uses": uses_of(record)}
    if request.method != "POST":
        return render(request, "programs/delete.html", context | {"record": record})
    writes.delete(request.user, record)
    where = "the History tab" if record.parent else "the list of programs"
    done = f"Deleted the {context['noun']} “{record}”. You can restore it from {where}. {context['uses']}"
    messages.success(request, done.strip())
    return redirect(record.parent or "home")  # type: ignore[arg-type]


@require_POST
def restore(request: HttpRequest, model: type[Tracked], pk: int) -> HttpResponse:
    record: Any = access.fetch(request.user, model.with_deleted.all(), pk, Role.MANAGER)
    try:
        record = writes.restore(request.user, record)
    except ValidationError as error:
        messages.error(request, f"“{record}” cannot be restored. {' '.join(error.messages)}")
        return redirect(record.owning_program)
    messages.success(request, f"Restored the {model._meta.verbose_name} “{record}”.")
    return redirect(record)


def _posted(request: HttpRequest) -> Any:
    """With `?preview`, a page asks how its form would read with these entries. That stores nothing."""
    if request.method == "POST":
        return request.POST
    return request.GET if "preview" in request.GET else None


def _context(request: HttpRequest, record: Tracked) -> dict[str, Any]:
    context = {"noun": record._meta.verbose_name, "route": record._meta.model_name, "role": Role.MANAGER}
    if anchor := record if record.pk else record.parent:
        access.require(request.user, anchor.owning_program, record.role_to_write([]))
        context |= frame(request, anchor.owning_program, anchor.owning_product)
    return context


def _form_response(request: HttpRequest, form: RecordForm, context: dict[str, Any]) -> HttpResponse:
    return render(
        request, "programs/edit.html", context | {"form": form}, status=409 if "conflict" in context else 200
    )
