from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from reltrack.manual import pages


@require_safe
def manual(request: HttpRequest, name: str | None = None) -> HttpResponse:
    if name is None:
        return render(request, "manual/contents.html", {"title": "Manual", "contents": pages.contents()})
    if name not in pages.names():
        raise Http404
    page = pages.page(name)
    return render(request, "manual/page.html", {"title": page.title, "page": page})


@require_safe
def image(request: HttpRequest, name: str) -> FileResponse:
    for path in (pages.FOLDER / "images").iterdir():
        if path.name == name:
            return FileResponse(path.open("rb"))
    raise Http404
