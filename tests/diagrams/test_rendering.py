"""What every picture must be, for the pages and for the PDF."""

import io
from dataclasses import replace

from pypdf import PdfReader

from laplan.documents.diagrams import (
    Mark,
    Status,
    line_diagram,
)
from laplan.plans.network.railway import Railway
from tests.diagrams.pictures import hard_pictures, pictures_of
from tests.diagrams.railways import condition, parse, plain, texts


def test_the_pdf_renderer_draws_the_texts_without_complaint(caplog):
    from weasyprint import HTML

    pdf = HTML(string="<style>svg { width: 100% }</style>" + "".join(hard_pictures()[:2])).write_pdf()
    text = PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert all(words in text for words in ("Bilagsby", "La-L", "1003", "Nødbremsekurve", "‰"))
    assert not [record for record in caplog.records if record.levelname in ("WARNING", "ERROR")]


def test_nothing_needs_a_style_a_script_or_an_id():
    nodes = [node for picture in hard_pictures() for node in parse(picture).iter()]
    assert {node.tag for node in nodes} == {"svg", "title", "desc", "g", "rect", "path", "text", "circle"}
    assert not [node for node in nodes if {"style", "id"} & set(node.attrib)]


def test_text_from_the_register_and_from_users_stays_text():
    markup, line = '"><b>&\x01', plain([0, 500, 1000])
    on = Railway(
        replace(
            line,
            lines=(replace(line.lines[0], name=markup),),
            stations=(replace(line.stations[0], name=markup),),
            intervals=tuple(replace(row, isolation=markup, track=markup) for row in line.intervals),
        )
    )
    la = condition("A", "L", markup, 600, 700)
    marks = [Mark(0, 10, markup, markup, Status.SECURED, f"/?q={markup}")]
    for picture in (*pictures_of(on, la), line_diagram(on, "L", marks)):
        assert "<b>" not in picture
        assert '"><b>& ' in texts(parse(picture))
