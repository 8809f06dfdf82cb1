"""Exports as a test reads them."""

import csv
import io

from surveys.exchange.exports.formats import write_export
from surveys.exchange.exports.stored_rows import Facts
from surveys.exchange.importing import store_survey
from surveys.models import Survey


def store(data, **options):
    return store_survey(data, user=None, summary="Stored", **options)


def exported(format, **facts):
    """Every stored survey's file, and its notes."""
    file = io.BytesIO()
    notes = write_export(format, Survey.objects.all(), file, Facts(**facts))
    return file.getvalue(), notes


def records(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
