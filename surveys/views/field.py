"""The field page: a shell that is the same for everyone, its files, and its service worker."""

import hashlib
import json
from pathlib import Path

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from surveys.help.offline import describe_offline_help
from surveys.help.screens import build_help_url
from surveys.models import MAX_COUNT
from surveys.services.entry.fields import FIELDS, with_defaults
from surveys.services.survey_data.designs import traits_as_json
from surveys.services.survey_data.doubts import SAME_PASS
from surveys.services.survey_data.size_groups import GRAMS, MILLIMETRES
from surveys.services.sync.sites import SHARED_SETUP
from surveys.views.rules import public

# Not `mimetypes`, which on Windows may call a script plain text.
CONTENT_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
YEAR = 365 * 24 * 3600


def _static_folder() -> Path:
    return Path(settings.STATICFILES_DIRS[0])


def _rules_for_device() -> dict[str, object]:
    """Return what server-rules.js reads. It is in the shell, so any stored survey has it."""
    return {
        "traits": traits_as_json(),
        "field_defaults": {kind: with_defaults(kind, {}) for kind in FIELDS},
        "millimetres": MILLIMETRES,
        "grams": GRAMS,
        "max_count": MAX_COUNT,
        "help": build_help_url("field"),
        "shared_setup": SHARED_SETUP,
        "same_pass": SAME_PASS,
    }


class _Release:
    """The page's files, served from a folder named by their content so that no two mix."""

    def __init__(self) -> None:
        static = _static_folder()
        self.modules = sorted(f"js/field/{path.name}" for path in static.glob("js/field/*.js"))
        names = ["fishtally.css", "icon.svg", *self.modules]
        self.files = {name: (static / name).read_bytes() for name in names}
        content = repr((self.files, self._shell("")))
        self.digest = hashlib.sha256(content.encode()).hexdigest()[:16]
        self.folder = reverse("field-file", kwargs={"digest": self.digest, "name": ""})

    def _shell(self, folder: str) -> str:
        context = {"folder": folder, "modules": self.modules, "rules": _rules_for_device()}
        return render_to_string("field/shell.html", context)

    def page(self) -> HttpResponse:
        return HttpResponse(self._shell(self.folder))


@public
@require_safe
@cache_control(no_cache=True)
def shell(request: HttpRequest) -> HttpResponse:
    return _Release().page()


@public
@require_safe
@gzip_page
@cache_control(public=True, max_age=YEAR, immutable=True)
def release_file(request: HttpRequest, digest: str, name: str) -> HttpResponse:
    release = _Release()
    if digest != release.digest or (name and name not in release.files):
        raise Http404("No such file in this release.")
    if not name:
        return release.page()
    content_type = f"{CONTENT_TYPES[Path(name).suffix]}; charset=utf-8"
    return HttpResponse(release.files[name], content_type=content_type)


@public
@require_safe
@cache_control(no_cache=True)
def service_worker(request: HttpRequest) -> HttpResponse:
    release = _Release()
    files = {"folder": release.folder, "files": list(release.files)}
    facts = json.dumps(files | {"help": describe_offline_help()})
    script = (_static_folder() / "field" / "service-worker.js").read_text(encoding="utf-8")
    return HttpResponse(f"const RELEASE = {facts};\n{script}", content_type="text/javascript")
