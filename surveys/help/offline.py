"""The part of the manual that the service worker keeps on a crew's device."""

import hashlib

from django.templatetags.static import static

from surveys.help import manual
from surveys.help.screens import page_of_screen

CREW_FOLDER = "crews/"
CREW_SCREENS = ("field", "days", "sheet")


def describe_offline_help() -> dict[str, object]:
    """The addresses to keep, and a digest by which a device notices new text."""
    names = {name for name in manual.list_files() if name.startswith(CREW_FOLDER)}
    names |= {manual.INDEX, *map(page_of_screen, CREW_SCREENS)}
    pages = [manual.render_page(name) for name in names if name.endswith(".md")]
    kept = sorted(names.union(*(page.images for page in pages)))
    content = b"".join(manual.locate_file(name).read_bytes() for name in kept)
    return {
        "digest": hashlib.sha256(content).hexdigest()[:16],
        "files": [*map(manual.build_url, kept), static("fishtally.css"), static("icon.svg")],
    }
