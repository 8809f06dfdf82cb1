"""Follows the numbered steps of docs/tutorial.md, as they are written.

Bold words name a control. A box gets the `code` that stands before its name, or else a password.
Words in “quotes” must be on the page, or in the PDF once one is downloaded.
"""

import re
import secrets
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from playwright.sync_api import expect
from pypdf import PdfReader

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


def read_steps(text):
    """Each as (kind, words), where the kind is code, control, quote or picture."""
    in_list = False
    for block in MarkdownIt().parse(text):
        if block.type.startswith("ordered_list"):
            in_list = block.nesting == 1
        for before, token in pairwise([block, *(block.children or [])] if in_list else []):
            if token.type == "code_inline":
                yield "code", token.content
            elif token.type == "image":
                yield "picture", token.attrs["src"]
            elif before.type == "strong_open":
                yield "control", token.content
            else:
                yield from (("quote", words) for words in re.findall("“(.*?)”", token.content))


def find_control(page, name):
    """By its whole name if any has it, and in the open dialog if there is one."""
    dialog = page.locator("dialog[open]")
    scope = dialog.last if dialog.count() else page

    def match(exact):
        found = scope.locator("summary").get_by_text(name, exact=exact)
        for role in ("button", "link", "radio", "textbox", "combobox"):
            found = found.or_(scope.get_by_role(role, name=name, exact=exact))
        return found.filter(visible=True)

    match(exact=False).first.wait_for()
    return match(exact=match(exact=True).count() > 0).first


def follow_tutorial(page, server, take_picture=lambda name: None):
    """Returns the text of the PDF that the tutorial ends with."""
    page.goto(re.search(r"http\S+/welcome/\w+/", server.log.read_text())[0])
    password, typed, pdf = secrets.token_urlsafe(), None, ""
    for kind, words in read_steps(TUTORIAL.read_text(encoding="utf-8")):
        if kind == "code":
            typed = words
        elif kind == "picture":
            take_picture(words)
        elif kind == "quote" and pdf:
            assert words in pdf, pdf
        elif kind == "quote":
            expect(page.locator("body")).to_contain_text(words, use_inner_text=True, timeout=20_000)
        elif words.endswith("PDF"):
            with page.expect_download() as download:
                find_control(page, words).click()
            pages = PdfReader(download.value.path()).pages
            pdf = " ".join(word for each in pages for word in each.extract_text().split())
        elif typed or words.startswith("Password"):
            find_control(page, words).fill(typed or password)
            typed = None
        else:
            press_control(page, find_control(page, words))
    return pdf


def press_control(page, control):
    """A dialog's button is done when that dialog has closed."""
    dialogs = page.locator("dialog[open]").element_handles()
    control.click()
    for dialog in dialogs:
        dialog.wait_for_element_state("hidden")
    page.wait_for_load_state()
