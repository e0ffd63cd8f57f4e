from django.http import HttpRequest, HttpResponse, JsonResponse

from reltrack.web.caching import Handler

_DETAILS = {
    400: "The request is malformed, or its host name is not in RELTRACK_URL or RELTRACK_ALLOWED_HOSTS.",
    404: "There is no such route. They are listed at /api/v1/docs/.",
    500: "The server failed. Its log has the cause.",
}


def api_answers(get_response: Handler) -> Handler:
    """Under /api/, what Django answers by itself is fit for a script too."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not request.path_info.startswith("/api/"):
            return response
        status = response.status_code
        if status == 301 and request.method not in ("GET", "HEAD"):
            # After a 301 for a missing slash, clients repeat a POST as a GET, which seems to succeed.
            response.status_code = 308
        elif status in _DETAILS and response.get("Content-Type", "").startswith("text/html"):
            response.content = JsonResponse({"detail": _DETAILS[status]}).content
            response["Content-Type"] = "application/json"
            response["Content-Length"] = len(response.content)
        return response

    return middleware
