import io

import pytest
from pypdf import PdfReader

from surveys.help.manual import build_url
from tests.browser.tutorial import follow_tutorial
from tests.server import Server


def test_the_tutorial_leads_from_an_empty_install_to_a_signed_pdf(new_page, tmp_path):
    with Server(tmp_path / "home") as server:
        pdf = follow_tutorial(new_page(base_url=server.url), server)
    assert "revision 1" in pdf.lower()
    assert "Draft" not in pdf


@pytest.mark.parametrize("paper", ["Letter", "A4"])
def test_the_crews_card_prints_on_one_page(page, paper):
    page.goto(build_url("crews/card.md"))
    margins = dict.fromkeys(("top", "right", "bottom", "left"), "0.5in")
    [sheet] = PdfReader(io.BytesIO(page.pdf(format=paper, margin=margins))).pages
    assert "Before you go" in sheet.extract_text()
