"""What the OpenAPI schema says of every route: how it can be refused."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent

_ERRORS = {
    "Error": {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]},
    "InvalidInput": {
        "type": "object",
        "description": "Each field or parameter at fault, with its messages. `detail` if the body is unreadable.",
        "properties": {"detail": {"type": "string"}},
        "additionalProperties": {},
        "example": {"failures": ["There are more failures (3) than trials (2)."]},
    },
}


class Schema(AutoSchema):
    """Adds the usual refusals to each operation. One that a view declares itself is kept."""

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            usual = {code: self._error(code, text) for code, text in self._refusals(operation).items()}
            operation["responses"] = dict(sorted((usual | operation["responses"]).items()))
        return operation

    def _refusals(self, operation: dict[str, Any]) -> dict[str, str]:
        places = {parameter["in"] for parameter in operation.get("parameters", [])}
        paged = any(parameter["name"] == "page" for parameter in operation.get("parameters", []))
        writes = self.method != "GET"
        refusals = {
            "401": "The token is missing, unknown or expired.",
            "429": "Too many requests. Wait the seconds given in `Retry-After`.",
        }
        if writes or "query" in places or (places and getattr(self.view, "filterset_class", None)):
            refusals["400"] = "The input is not valid. Nothing was stored."
        if writes:
            refusals["403"] = "The role is too low, or the token is read-only."
        if writes or paged or "path" in places:
            refusals["404"] = "It does not exist, or belongs to a program that you are not a member of."
        if self.method in ("PUT", "PATCH"):
            refusals["409"] = "The record has changed since the `version` that was sent."
        if "requestBody" in operation:
            refusals["413"] = "The body is too large."
            refusals["415"] = "The body's media type is not accepted."
        return refusals

    def _error(self, code: str, description: str) -> dict[str, Any]:
        name = "InvalidInput" if code == "400" else "Error"
        component = ResolvedComponent(name, ResolvedComponent.SCHEMA, _ERRORS[name], object=name)
        self.registry.register_on_missing(component)
        return {"description": description, "content": {"application/json": {"schema": component.ref}}}
