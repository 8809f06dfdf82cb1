"""Each site's county and agency id.

A stream runs through several counties, and a file may use these headings for anything. So the
columns split no site unless the user asks, or fishtally wrote the file.
"""

from collections import Counter, defaultdict
from typing import Any

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.problems import Findings, values_text
from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.split_surveys import UNNAMED_SITE
from surveys.models.places import water_label

Marks = tuple[str, str]


class WaterNames:
    def __init__(self, options: Options, findings: Findings, *, from_fishtally: bool) -> None:
        self.options, self.findings = options, findings
        # An earlier release wrote neither column, so one alone was added by hand.
        self._vouched_for = from_fishtally and findings.written >= {"county", "agency_id"}
        # The site's own name, for each label that stands in for it.
        self._names: dict[str, str] = {}

    def _site(self, row: Row) -> str:
        return row.site or " ".join((self.options.site or "").split()) or UNNAMED_SITE

    def _marks_by_site(self, rows: list[Row]) -> dict[str, dict[Marks, Marks]]:
        """Each site's distinct pairs of county and id: in lower case, and as first spelt."""
        found: dict[str, dict[Marks, Marks]] = defaultdict(dict)
        distinct = {(row.site, row.county, row.agency_id): row for row in rows}
        for row in distinct.values():
            marks = found[self._site(row).casefold()]
            if row.county or row.agency_id:
                marks.setdefault(_folded(row), (row.county, row.agency_id))
        return found

    def keep_namesakes_apart(self, rows: list[Row]) -> None:
        """Give waters of one name different sites, so that no later stage adds them together."""
        by_site = (
            self._marks_by_site(rows) if self._vouched_for or self.options.split_by_county else {}
        )
        if all(len(marks) < 2 for marks in by_site.values()):
            return
        for row in rows:
            site = self._site(row)
            if len(marks := by_site[site.casefold()]) < 2:
                continue
            if _folded(row) not in marks:
                message = f"The file has several waters named {site}. Give this row's county."
                self.findings.fault(message, row.line, "county")
                continue
            row.site = water_label(site, *marks[_folded(row)])
            self._names[row.site] = site

    def describe_sites(self, rows: list[Row]) -> dict[str, dict[str, Any]]:
        """Return the water's fields of `SurveyData`, by the site in lower case."""
        options, by_site = self.options, self._marks_by_site(rows)
        if len(by_site) > 1 and (options.agency_id or options.new_water):
            self.findings.fault(
                f"--agency-id and --new-water are for one water, and the file has {len(by_site)}. "
                "Choose its rows with --keep."
            )
        names = {
            self._site(row).casefold(): self._site(row)
            for row in {r.site: r for r in rows}.values()
        }
        ids = Counter(id for marks in by_site.values() for id in {id for _, id in marks})
        sites = {}
        for key, marks in by_site.items():
            county, agency_id = (self._only(names[key], marks, part) for part in (0, 1))
            is_stated = self._vouched_for or names[key] in self._names
            if not is_stated and ids[agency_id.casefold()] > 1:
                # One that several sites share is not a water's.
                agency_id = ""
            basis = "stated" if is_stated else "hint"
            if options.county or options.agency_id:
                county, agency_id, basis = options.county or "", options.agency_id or "", "stated"
            if options.new_water and (county or agency_id):
                basis = "exact"
            sites[key] = {"county": county, "agency_id": agency_id, "water_basis": basis}
        return sites

    def own_name(self, site: str) -> str:
        return self._names.get(site, site)

    def _only(self, site: str, marks: dict[Marks, Marks], part: int) -> str:
        values = {folded[part]: spelt[part] for folded, spelt in marks.items() if folded[part]}
        if len(values) > 1:
            self.findings.warn(
                f"The rows of {site} have several {('counties', 'agency ids')[part]} "
                f"({values_text(values.values())}), and were read as one water. If they are "
                "different waters, give --split-by-county."
            )
        return next(iter(values.values())) if len(values) == 1 else ""


def _folded(row: Row) -> Marks:
    return row.county.casefold(), row.agency_id.casefold()
