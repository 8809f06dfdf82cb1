"""Files between their upload and their import. All is in the database, so any worker can go on.

Nothing marks an upload as busy, so a server that dies leaves it as it was.
"""

import datetime as dt
import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from surveys.exchange.catch_file.base.preview import Preview
from surveys.exchange.catch_file.base.problems import lines_text, printable
from surveys.exchange.catch_file.files.excel import ZIP_SIGNATURE
from surveys.exchange.catch_file.read import BadFile, CatchFile, Fault, NamedFile, read_catch_file
from surveys.exchange.importing.plan import listed_name, plan_import
from surveys.exchange.importing.preview import summarise
from surveys.exchange.importing.run import store_plans
from surveys.models import Import, Upload, User
from surveys.services.setup.agency import agency_settings

KEPT_FOR = dt.timedelta(hours=24)
MOST_WAITING = 10
MOST_FAULTS_LISTED = 200
# Raise it when a preview gains a part. An upload with an older one is read again.
PREVIEW_VERSION = 2
# Told the step, and how much of it is done of how much.
Progress = Callable[[str, int, int], None]


def uploads_of(user: User) -> QuerySet[Upload]:
    """Not even an administrator sees another's. Asking clears everyone's stale uploads."""
    stale = Upload.objects.filter(used_at__lt=timezone.now() - KEPT_FOR)
    if stale.exists():
        stale.delete()
    return Upload.objects.filter(user=user).defer("compressed")


def keep_upload(*, user: User, files: Sequence[tuple[str, Iterable[bytes]]]) -> Upload:
    """Keep files that are to be read as one set of rows. Each is a name and its chunks."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, (name, chunks) in enumerate(files):
            # A folder each, since two files may have one name.
            with archive.open(f"{number}/{printable(name)}", "w") as member:
                member.writelines(chunks)
    if oldest := list(uploads_of(user).values_list("pk", flat=True)[MOST_WAITING - 1 :]):
        Upload.objects.filter(pk__in=oldest).delete()
    names = [printable(name) for name, _ in files]
    title = ", ".join(names)
    if len(title) > 200 and len(names) > 1:
        title = f"{names[0]} and {len(names) - 1} more"
    return Upload.objects.create(user=user, name=title[-200:], compressed=packed.getvalue())


def _unpack(upload: Upload) -> list[NamedFile]:
    compressed = Upload.objects.filter(pk=upload.pk).values_list("compressed", flat=True).first()
    if compressed is None:
        raise ValidationError("This upload is gone: it has just been imported or discarded.")
    if compressed[:4] != ZIP_SIGNATURE:
        # Version 0.1 kept a single file, as a bare stream.
        return [NamedFile(upload.name, zlib.decompress(compressed))]
    with zipfile.ZipFile(io.BytesIO(compressed)) as archive:
        return [NamedFile(n.partition("/")[2], archive.read(n)) for n in archive.namelist()]


def read_upload(upload: Upload, progress: Progress | None = None) -> CatchFile:
    return read_catch_file(
        _unpack(upload),
        **upload.options,
        default_convention=agency_settings().convention,
        species_name=cache(listed_name),
        progress=progress and partial(progress, "Reading the rows"),
    )


def current_preview(upload: Upload) -> dict[str, Any]:
    kept: dict[str, Any] = upload.preview or {}
    is_current = kept.get("version") == PREVIEW_VERSION
    return kept if is_current else update_preview(upload, lambda *_: None)


def update_preview(upload: Upload, progress: Progress, *, notice: str = "") -> dict[str, Any]:
    """Read the file with the upload's options, and keep them both."""
    try:
        catch_file = read_upload(upload, progress)
    except BadFile as error:
        preview = _plain(error.preview, error.preview.notes) | _faults(error.faults)
    else:
        plans = plan_import(catch_file.surveys, user=upload.user, stated=upload.options)
        preview = _plain(catch_file.preview, catch_file.notes)
        preview |= summarise(plans, partial(progress, "Estimating"))
        preview["ready"] = preview["adds"] and not preview["refused"]
    upload.preview = preview = preview | {"notice": notice, "version": PREVIEW_VERSION}
    Upload.objects.filter(pk=upload.pk).update(
        options=upload.options, preview=upload.preview, used_at=timezone.now()
    )
    return preview


def import_upload(upload: Upload, progress: Progress) -> Import | None:
    """Without a record, nothing was stored, and the upload's new preview says why."""
    try:
        catch_file = read_upload(upload, progress)
        progress("Comparing with what is stored", 0, 0)
        record = store_plans(
            plan_import(catch_file.surveys, user=upload.user, stated=upload.options),
            user=upload.user,
            source=upload.name,
            notes=catch_file.notes,
            uuid=upload.uuid,
            progress=partial(progress, "Storing"),
        ).record
        why = "All of the file is there already."
    except (BadFile, ValidationError) as error:
        record, why = None, " ".join(getattr(error, "messages", [str(error)]))
    # The button may have been pressed twice.
    if record := record or Import.objects.filter(uuid=upload.uuid).first():
        Upload.objects.filter(pk=upload.pk).delete()
    else:
        update_preview(upload, progress, notice=f"Nothing was stored. {why}")
    return record


def _plain(preview: Preview, notes: list[str]) -> dict[str, Any]:
    return {
        "columns": [column._asdict() for column in preview.columns],
        "mapping": preview.mapping,
        "shape": preview.shape,
        "sheets": preview.sheets,
        "rows": preview.rows,
        "ignored": preview.ignored,
        "questions": [question._asdict() for question in preview.questions],
        # The page lists the ignored columns by themselves.
        **sorted_notes([note for note in notes if not note.startswith("Ignored columns:")]),
    }


def sorted_notes(notes: list[str]) -> dict[str, list[str]]:
    lead = "WARNING: "
    return {
        "warnings": [note.removeprefix(lead) for note in notes if note.startswith(lead)],
        "notes": [note for note in notes if not note.startswith(lead)],
    }


def _faults(faults: list[Fault]) -> dict[str, Any]:
    """A fault that recurs is listed once, with its rows. Questions are shown as such."""
    alike: dict[tuple[str, str, str], list[int | None]] = {}
    for fault in faults:
        if not fault.question:
            alike.setdefault((fault.column, fault.value, fault.message), []).append(fault.line)
    listed = [
        {
            "rows": lines_text(filter(None, lines)).partition(" ")[2],
            "column": printable(column),
            "value": printable(value[:80]),
            "message": printable(message),
        }
        for (column, value, message), lines in list(alike.items())[:MOST_FAULTS_LISTED]
    ]
    return {
        "faults": listed,
        "fault_count": sum(map(len, alike.values())),
        "more_faults": len(alike) > len(listed),
    }
