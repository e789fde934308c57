"""HTML to PDF. WeasyPrint takes a second to import, so it is imported when the first PDF is made."""

import atexit
import gc
import re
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
"""Not a place: only a base under which the stylesheet can name its fonts, and a page its diagrams."""

ASSETS = {STYLESHEET: "text/css", "dejavu-sans.ttf": "font/ttf", "dejavu-sans-bold.ttf": "font/ttf"}

DIAGRAM = re.compile(r'<svg xmlns="[^"]*" class="diagram .*?</svg>', re.DOTALL)
SCREEN_ONLY = re.compile(r'<(title|desc)>[^<]*</\1>|<\w+ [^<>]*class="target"[^<>]*/>')
"""Tooltips, and the unseen shapes that take clicks."""

# Pango's font map, which all renderings share, is not safe across threads.
_lock = threading.Lock()


def render_pdf(html: str, *, attachments: Mapping[str, bytes] | None = None) -> bytes:
    """The page under the shipped stylesheet. Whatever else it refers to is left out, and never fetched."""
    with _lock:
        from weasyprint import HTML, Attachment

        fonts, stylesheet = _prepared(timezone.localdate())
        html, diagrams = _diagrams_as_images(html)
        fetcher = _fetcher({url: (svg, "image/svg+xml") for url, svg in diagrams.items()})
        files = [
            Attachment(file_obj=BytesIO(content), name=name, relationship="Data", url_fetcher=fetcher)
            for name, content in (attachments or {}).items()
        ]
        page = HTML(string=html, base_url=ASSET_URL, url_fetcher=fetcher)
        return page.write_pdf(stylesheets=[stylesheet], font_config=fonts, attachments=files)


def _diagrams_as_images(html: str) -> tuple[str, dict[str, bytes]]:
    """Left in the page, each shape would be parsed and styled as HTML before it is drawn."""
    diagrams: dict[str, bytes] = {}

    def image(found: re.Match[str]) -> str:
        url = f"{ASSET_URL}diagram-{len(diagrams)}.svg"
        diagrams[url] = SCREEN_ONLY.sub("", found[0]).encode()
        return f'<img class="diagram" src="{url}">'

    return DIAGRAM.sub(image, html), diagrams


def _fetcher(files: Mapping[str, tuple[bytes, str]]) -> Any:
    """It gives these contents and media types by their addresses, and refuses every other."""
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class OnlyThese(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url not in files:
                raise ValueError("A PDF uses only the assets that Laplan ships.")
            content, media_type = files[url]
            return URLFetcherResponse(url, content, {"Content-Type": media_type})

    return OnlyThese()


@lru_cache(maxsize=1)
def _prepared(_day: date) -> tuple[Any, Any]:
    """Once a day, since WeasyPrint keeps the fonts in the temporary folder, which systems clear out."""
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    folder, fonts = settings.ASSET_DIR / "static" / "documents", FontConfiguration()
    shipped = {ASSET_URL + name: ((folder / name).read_bytes(), kind) for name, kind in ASSETS.items()}
    return fonts, CSS(url=ASSET_URL + STYLESHEET, url_fetcher=_fetcher(shipped), font_config=fonts)


@atexit.register
def _remove_temporary_fonts() -> None:
    """WeasyPrint does so when its fonts are collected, which fails once the interpreter is closing."""
    if _prepared.cache_info().currsize:
        _prepared.cache_clear()
        gc.collect()
