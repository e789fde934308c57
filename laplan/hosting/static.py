"""Static files with no collecting step: served where they lie, under addresses that change with them."""

import hashlib
from functools import lru_cache
from pathlib import Path

from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.core.exceptions import SuspiciousFileOperation
from django.http import HttpRequest, HttpResponse
from django.middleware.gzip import GZipMiddleware
from whitenoise.middleware import WhiteNoiseMiddleware

COMPRESSIBLE = ("text/", "image/svg", "application/json", "application/manifest", "font/ttf")


@lru_cache(maxsize=1024)
def version(name: str) -> str:
    try:
        found = finders.find(name)
    except SuspiciousFileOperation:
        return ""
    if not isinstance(found, str) or not Path(found).is_file():
        return ""
    return hashlib.sha256(Path(found).read_bytes()).hexdigest()[:12]


class VersionedStorage(StaticFilesStorage):
    def url(self, name: str | None) -> str:
        mark = version(name) if name else ""
        return f"{super().url(name)}?v={mark}" if mark else super().url(name)


class StaticFilesMiddleware(WhiteNoiseMiddleware):
    """An address with the file's own version is cached for good. Any other is revalidated on each use."""

    def serve(self, static_file: object, request: HttpRequest) -> HttpResponse:
        if etag := request.META.get("HTTP_IF_NONE_MATCH"):
            # Compression made the ETag weak, and WhiteNoise compares it letter for letter.
            request.META["HTTP_IF_NONE_MATCH"] = etag.removeprefix("W/")
        response = super().serve(static_file, request)
        current = request.GET.get("v") == version(request.path_info.removeprefix(self.static_prefix))
        response["Cache-Control"] = "public, max-age=31536000, immutable" if current else "no-cache"
        whole = request.method == "GET" and response.status_code == 200
        if whole and response.get("Content-Type", "").startswith(COMPRESSIBLE):
            GZipMiddleware(self.get_response).process_response(request, response)
        return response
