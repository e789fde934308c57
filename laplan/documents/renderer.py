"""HTML to PDF. WeasyPrint takes a second to import, so it is imported when the first PDF is made."""

import atexit
import gc
import threading
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from io import BytesIO
from typing import Any

from django.conf import settings
from django.utils import timezone

STYLESHEET = "paper.css"
ASSET_URL = "https://assets.invalid/"
"""Not a place: only a base under which the stylesheet can name its fonts."""

ASSETS = {STYLESHEET: "text/css", "dejavu-sans.ttf": "font/ttf", "dejavu-sans-bold.ttf": "font/ttf"}

# Pango's font map, which all renderings share, is not safe across threads.
_lock = threading.Lock()


def render_pdf(html: str, *, attachments: Mapping[str, bytes] | None = None) -> bytes:
    """The page under the shipped stylesheet. Whatever else it refers to is left out, and never fetched."""
    with _lock:
        from weasyprint import HTML, Attachment

        fetcher, fonts, stylesheet = _prepared(timezone.localdate())
        files = [
            Attachment(file_obj=BytesIO(content), name=name, relationship="Data", url_fetcher=fetcher)
            for name, content in (attachments or {}).items()
        ]
        page = HTML(string=html, base_url=ASSET_URL, url_fetcher=fetcher)
        return page.write_pdf(stylesheets=[stylesheet], font_config=fonts, attachments=files)


@lru_cache(maxsize=1)
def _prepared(_day: date) -> tuple[Any, Any, Any]:
    """Once a day, since WeasyPrint keeps the fonts in the temporary folder, which systems clear out."""
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    shipped = {ASSET_URL + name: name for name in ASSETS}

    class ShippedAssets(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url not in shipped:
                raise ValueError("A PDF uses only the assets that Laplan ships.")
            path = settings.ASSET_DIR / "static" / "documents" / shipped[url]
            return URLFetcherResponse(url, path.read_bytes(), {"Content-Type": ASSETS[path.name]})

    fetcher, fonts = ShippedAssets(), FontConfiguration()
    return fetcher, fonts, CSS(url=ASSET_URL + STYLESHEET, url_fetcher=fetcher, font_config=fonts)


@atexit.register
def _remove_temporary_fonts() -> None:
    """WeasyPrint does so when its fonts are collected, which fails once the interpreter is closing."""
    if _prepared.cache_info().currsize:
        _prepared.cache_clear()
        gc.collect()
