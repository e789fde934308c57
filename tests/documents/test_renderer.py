import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.request import ProxyHandler, build_opener

import pytest
from django.template.loader import render_to_string

from laplan.documents.renderer import ASSET_URL, render_pdf
from laplan.documents.seal import inspect_seal, seal
from tests.documents.support import HOSTILE, Paper

STYLE = b'p::after { content: "FETCHED" }'


@pytest.fixture
def server():
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "text/css")
            self.end_headers()
            self.wfile.write(STYLE)

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}", asked
        running.shutdown()


def test_nothing_that_a_page_names_is_fetched(server, tmp_path):
    address, asked = server
    assert build_opener(ProxyHandler({})).open(f"{address}/alive").read() == STYLE
    local = tmp_path / "local.css"
    local.write_bytes(STYLE)
    html = "".join(
        f'<link rel="stylesheet" href="{url}"><link rel="attachment" href="{url}"><img src="{url}">'
        f'<style>@import "{url}"; @font-face {{ font-family: x; src: url("{url}") }}</style>'
        f'<a rel="attachment" href="{url}">a</a><object data="{url}"></object>'
        f'<svg width="9" height="9"><image href="{url}" width="9" height="9"/></svg>'
        f"<p style=\"background: url('{url}')\">tekst</p>"
        for url in (f"{address}/a.css", local.as_uri(), local, f"{ASSET_URL}{'../' * 9}{local}")
    )
    paper = Paper(render_pdf(html))
    assert paper.text.count("tekst") == 4
    assert "FETCHED" not in paper.text
    assert not paper.reader.attachments
    assert b"EmbeddedFile" not in paper.content
    assert asked == ["/alive"]


def test_the_margins_take_any_text():
    html = render_to_string("documents/paper.html", {"footer": HOSTILE, "marks": ['"}<A>', "B"]})
    text = Paper(render_pdf(html)).text
    assert HOSTILE in text
    assert '"}<A> · B' in text


def test_threads_each_get_their_own_pdf():
    def render(number):
        return Paper(render_pdf(f"<p>Nummer {number}</p>", attachments={"a.json": b"%d" % number}))

    with ThreadPoolExecutor(4) as pool:
        for number, paper in enumerate(pool.map(render, range(4))):
            assert (paper.text, paper.attached) == (f"Nummer {number} side 1 af 1", number)


def test_a_pdf_is_sealed_and_checked_in_a_thread_with_an_event_loop():
    async def sealed():
        return inspect_seal(seal(render_pdf("<p>Plan</p>"), reason="Plan"))

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(asyncio.run, sealed()).result().intact
