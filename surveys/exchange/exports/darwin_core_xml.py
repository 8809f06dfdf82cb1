"""An archive's two descriptions: meta.xml of its files, and eml.xml of the data set."""

from collections.abc import Sequence
from uuid import NAMESPACE_OID, uuid5
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from django.db.models import Max, Min
from django.utils import timezone

from surveys import __version__
from surveys.exchange.catch_file.base.problems import printable
from surveys.exchange.exports.stored_rows import Facts
from surveys.models import SamplingDay, Survey
from surveys.services.report.formatting import SIMULATED

DWC = "http://rs.tdwg.org/dwc/terms/"
_COMMONS = "http://creativecommons.org"
LICENCES = {
    "CC0": ("Public Domain (CC0 1.0)", f"{_COMMONS}/publicdomain/zero/1.0/legalcode"),
    "CC-BY": ("Creative Commons Attribution (CC-BY) 4.0", f"{_COMMONS}/licenses/by/4.0/legalcode"),
    "CC-BY-NC": (
        "Creative Commons Attribution Non Commercial (CC-BY-NC) 4.0",
        f"{_COMMONS}/licenses/by-nc/4.0/legalcode",
    ),
}
_DIALECT = {
    "encoding": "UTF-8",
    "fieldsTerminatedBy": ",",
    "linesTerminatedBy": "\\n",
    "fieldsEnclosedBy": '"',
    "ignoreHeaderLines": "1",
}


def meta_xml(files: Sequence[tuple[str, str, tuple[str, ...]]]) -> bytes:
    """Each file is its name, row type and terms. The first is the core."""
    archive = Element("archive", xmlns="http://rs.tdwg.org/dwc/text/", metadata="eml.xml")
    for extends, (name, row_type, terms) in enumerate(files):
        file = SubElement(archive, "extension" if extends else "core", _DIALECT, rowType=row_type)
        _add(file, "files/location", name)
        SubElement(file, "coreid" if extends else "id", index="0")
        for index, term in enumerate(terms):
            if index or not extends:
                SubElement(file, "field", index=str(index), term=DWC + term)
    return _document(archive)


def eml_xml(surveys: Sequence[Survey], facts: Facts) -> bytes:
    package = uuid5(NAMESPACE_OID, " ".join(sorted(str(survey.uuid) for survey in surveys)))
    namespace = {"xmlns:eml": "eml://ecoinformatics.org/eml-2.1.1", "xml:lang": "eng"}
    root = Element("eml:eml", namespace, packageId=package.urn, system="fishtally", scope="system")
    dataset = SubElement(root, "dataset")
    publisher = facts.publisher or "Not stated"
    simulated = [survey for survey in surveys if survey.simulated]
    title = str(surveys[0]) if len(surveys) == 1 else f"{len(surveys):,} fish surveys"
    _add(dataset, "title", f"{title} (with simulated data)" if simulated else title)
    _add(dataset, "creator/organizationName", publisher)
    _add(dataset, "metadataProvider/organizationName", publisher)
    _add(dataset, "pubDate", str(timezone.localdate()))
    _add(dataset, "language", "eng")
    abstract = SubElement(dataset, "abstract")
    _add(
        abstract,
        "para",
        f"Fish catches and population estimates, exported by fishtally {__version__}. Each survey "
        "is an event, and each lift of gear is an event within it. A fish that was caught again "
        "has an occurrence for each capture.",
    )
    for survey in simulated:
        _add(abstract, "para", f"{survey}. {SIMULATED}")
    if facts.licence in LICENCES:
        name, url = LICENCES[facts.licence]
        rights = _add(dataset, "intellectualRights/para", "The licence of this work is ")
        _add(SubElement(rights, "ulink", url=url), "citetitle", name)
    days = SamplingDay.objects.filter(survey__in=surveys)
    span = days.aggregate(beginDate=Min("date"), endDate=Max("date"))
    if span["beginDate"]:
        dates = _add(dataset, "coverage/temporalCoverage/rangeOfDates", "")
        for end in ("beginDate", "endDate"):
            _add(dates, f"{end}/calendarDate", str(span[end]))
    _add(dataset, "contact/organizationName", publisher)
    return _document(root)


def _add(parent: Element, path: str, text: str) -> Element:
    for name in path.split("/"):
        parent = SubElement(parent, name)
    parent.text = printable(text)
    return parent


def _document(root: Element) -> bytes:
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True))
