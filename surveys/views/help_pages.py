"""The manual. It is the same for everyone and reads no database, so a device can keep it."""

from pathlib import PurePosixPath

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import conditional_page, require_safe

from surveys.help import manual
from surveys.views.rules import public

MISSING = "The manual has no such page."


@public
@require_safe
@gzip_page
@conditional_page
@cache_control(no_cache=True)
def page(request: HttpRequest, topic: str = "") -> HttpResponse:
    name = manual.find_page(topic)
    if name is None:
        raise Http404(MISSING)
    context = {"page": manual.render_page(name), "is_index": name == manual.INDEX}
    return HttpResponse(render_to_string("help/page.html", context))


@public
@require_safe
@conditional_page
@cache_control(no_cache=True)
def attachment(request: HttpRequest, file: str) -> HttpResponse:
    """An image or a sample file. A page's address without its last slash comes here too."""
    if name := manual.find_page(file.removesuffix(".md")):
        return redirect(manual.build_url(name))
    if file not in manual.list_files():
        raise Http404(MISSING)
    content_type = manual.ATTACHMENT_TYPES[PurePosixPath(file).suffix]
    return HttpResponse(manual.locate_file(file).read_bytes(), content_type=content_type)
