"""What the generated OpenAPI schema cannot learn from the views: names, errors and strictness."""

import re
from typing import Any

from drf_spectacular import openapi

from laplan.accounts.submissions import KEPT_FOR
from laplan.api.protocol import once

ERROR = {
    "type": "object",
    "required": ["code", "message"],
    "properties": {
        "code": {"type": "string", "description": "For programs, such as `stale` or `wrong_role`."},
        "message": {"type": "string", "description": "For people: the cause, and what to do."},
        "refused": {"type": "string", "description": "The code again, when the request is refused as such."},
        "fields": {
            "type": "object",
            "description": "Messages by field, such as `conditions.0.speed`.",
            "additionalProperties": {"type": "array", "items": {"type": "string"}},
        },
    },
}
ERRORS = {
    "400": "Bad input, or a refusal by the rules.",
    "401": "No token, or one that has expired or been revoked.",
    "403": "The wrong role, person or password.",
    "404": "No such id or page.",
    "409": "The wrong state, an old digest, a stale plan, a change since `seen_event` or a reused key.",
    "413": "The body is too large.",
    "415": "The wrong Content-Type.",
    "429": "Too many wrong passwords. Retry-After gives the seconds to wait.",
    "503": "The document cannot be made just now.",
}
KEY = {
    "in": "header",
    "name": once.HEADER,
    "schema": {"type": "string", "minLength": 1, "maxLength": once.LONGEST_KEY},
    "description": f"For {KEPT_FOR.days} days, the same request with the same key gives the first answer "
    "and does nothing. Another request with that key gives 409 `key_reused`.",
}


class AutoSchema(openapi.AutoSchema):
    def get_operation_id(self) -> str:
        view: Any = self.view
        return f"{view.basename}_{view.action}".replace("-", "_")

    def get_summary(self) -> str:
        return re.split(r"(?<=\.)\s", self.get_description())[0]


def complete(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """Add each call's errors and key, and say that a body may have no other fields."""
    schemas = result["components"]["schemas"]
    for name, schema in schemas.items():
        if name.endswith("Request"):
            schema["additionalProperties"] = False
    schemas["Error"] = ERROR
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for path in result["paths"].values():
        for method, operation in path.items():
            if method == "post":
                operation.setdefault("parameters", []).append(KEY)
            for status in _errors_of(method, operation, schemas):
                operation["responses"][status] = {"description": ERRORS[status], "content": content}
    return result


def _errors_of(method: str, operation: dict[str, Any], schemas: dict[str, Any]) -> list[str]:
    statuses = {"400", "401", "404", "409"}
    if method == "post":
        statuses |= {"403", "413", "415"}
    if "Roles:" in operation.get("description", ""):
        statuses.add("403")
    for body in operation.get("requestBody", {}).get("content", {}).values():
        if "password" in schemas[body["schema"]["$ref"].rpartition("/")[2]]["properties"]:
            statuses.add("429")
    if "application/pdf" in operation["responses"].get("200", {}).get("content", {}):
        statuses.add("503")
    return sorted(statuses)
