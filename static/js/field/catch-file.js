// Rows as a catch file, for when the server cannot be reached at all.
import { el } from "./dom.js";
import { effortUnit, isoDate, surveyName } from "./labels.js";
import { isTarget } from "./rows.js";
import { FIELD_DEFAULTS } from "./server-rules.js";

// Only a loss has a date of its own, so that column is filled apart.
const CATCH_COLUMNS = Object.keys(FIELD_DEFAULTS.catch).filter((name) => name !== "date");
// These have columns of other names. The rest are headed as in an export.
const LIFT_COLUMNS = Object.keys(FIELD_DEFAULTS.lift).filter((name) => !["day", "gear", "effort", "pass_number"].includes(name));

// As in surveys/exchange/formula_guard.py, an apostrophe keeps text from being a formula, or no value.
const FORMULA = /^'*\s*[-=+@＝＋－＠]/;
const FORMULA_AFTER_SEMICOLON = /;(?=['"]*[-=+@＝＋－＠])/g;
const NO_VALUE = /^'*(na|n\/a|#n\/a|n\.a\.|<na>|nan|null|none|\\n|[.–—])$/i;

export const guardText = (text) => `${FORMULA.test(text) || NO_VALUE.test(text) ? "'" : ""}${text.replace(FORMULA_AFTER_SEMICOLON, ";'")}`;

function csvCell(value) {
  const text = guardText(String(value ?? ""));
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// A lift with no fish gets a row with a count of 0, since it counts as effort and as a pass.
function catchFile({ rows, survey, copy }, wanted) {
  const catches = rows.catches.filter(wanted);
  const fished = new Set(catches.map((row) => row.lift));
  const empty = [...rows.lift.values()].filter((lift) => wanted(lift) && !fished.has(lift.id));
  const bycatch = [...new Set(catches.map((row) => row.species))].filter((name) => !isTarget(survey, name)).sort();
  const records = [...catches, ...empty.map((lift) => ({ lift: lift.id, count: 0 }))].map((row, index) => {
    const lift = rows.liftOf(row) ?? {};
    return {
      site: survey.site, section: survey.section, survey: survey.name,
      date: rows.dateOf(row), period: rows.dayOf(lift)?.period, pass: lift.pass_number, gear: lift.gear, effort: lift.effort,
      ...Object.fromEntries(CATCH_COLUMNS.map((name) => [columnHeading(name, survey), row[name]])),
      id: row.id,
      ...Object.fromEntries(LIFT_COLUMNS.map((name) => [`lift_${name}`, lift[name]])),
      // A part of a survey does not show these.
      day_mark: rows.dayOf(lift)?.mark, design: survey.design, size_width: survey.size_width,
      effort_unit: effortUnit(lift, survey),
      county: survey.county, agency_id: survey.agency_id,
      ...(copy.start && newSiteColumns(copy.start.measures)),
      ...(bycatch.length > 0 && { survey_setup: index ? "" : JSON.stringify({ marks: survey.marks, bycatch }) }),
    };
  });
  const lines = [Object.keys(records[0] ?? { date: 0, species: 0 }), ...records.map(Object.values)];
  return `\ufeff${lines.map((line) => line.map(csvCell).join(",")).join("\r\n")}\r\n`;
}

function newSiteColumns({ length, width, distance_unit: unit, area, area_unit: areaUnit }) {
  return unit ? { [`section_length (${unit})`]: length, [`section_width (${unit})`]: width } : { [`area (${areaUnit})`]: area };
}

// Inches and grams go without saying.
function columnHeading(name, survey) {
  const unit = { size: survey.length_unit, length: survey.length_unit, weight: survey.weight_unit, batch_weight: survey.weight_unit }[name];
  return !unit || ["in", "g"].includes(unit) ? name : `${name} (${unit})`;
}

export function saveCatchFile(localSurvey, { unsentOnly }) {
  const unsent = new Set(localSurvey.queue.map((entry) => entry.operation.row));
  const text = catchFile(localSurvey, (row) => !unsentOnly || unsent.has(row.id));
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  const name = `${surveyName(localSurvey.survey)} ${unsentOnly ? "unsent " : ""}${isoDate()}`.replace(/[^\p{L}\p{N}]+/gu, "-");
  el("a", { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
