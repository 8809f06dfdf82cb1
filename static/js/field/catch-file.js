// Rows as a catch file, for when the server cannot be reached at all.
import { el } from "./dom.js";
import { isoDate, surveyName } from "./labels.js";

function cell(value) {
  // A spreadsheet would run this as a formula.
  const text = String(value ?? "").replace(/^[=+@-]/, "'$&");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// A lift with no fish gets a row with a count of 0, since it counts as effort and as a pass.
function catchFile({ rows, survey }, wanted) {
  const catches = rows.catches.filter(wanted);
  const fished = new Set(catches.map((row) => row.lift));
  const empty = [...rows.lift.values()].filter((lift) => wanted(lift) && !fished.has(lift.id));
  const records = [...catches, ...empty.map((lift) => ({ lift: lift.id, count: 0 }))].map((row) => {
    const lift = rows.liftOf(row) ?? {};
    return {
      site: survey.site, section: survey.section, survey: survey.name,
      date: rows.dateOf(row), period: rows.dayOf(lift)?.period, pass: lift.pass_number, gear: lift.gear, effort: lift.effort,
      species: row.species, sex: row.sex,
      [unitHeading("size", survey.length_unit, "in")]: row.size,
      [unitHeading("length", survey.length_unit, "in")]: row.length,
      [unitHeading("weight", survey.weight_unit, "g")]: row.weight,
      tag: row.tag, marks: row.marks, mark_given: row.mark_given, fate: row.fate, count: row.count, notes: row.notes,
      lift: row.lift, id: row.id,
      // A part of a survey does not show these.
      day_mark: rows.dayOf(lift)?.mark, design: survey.design, size_width: survey.size_width,
    };
  });
  const lines = [Object.keys(records[0] ?? { date: 0, species: 0 }), ...records.map(Object.values)];
  return `\ufeff${lines.map((line) => line.map(cell).join(",")).join("\r\n")}\r\n`;
}

const unitHeading = (name, unit, usual) => (unit === usual ? name : `${name} (${unit})`);

export function saveCatchFile(localSurvey, { unsentOnly }) {
  const unsent = new Set(localSurvey.queue.map((entry) => entry.operation.row));
  const text = catchFile(localSurvey, (row) => !unsentOnly || unsent.has(row.id));
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  const name = `${surveyName(localSurvey.survey)} ${unsentOnly ? "unsent " : ""}${isoDate()}`.replace(/[^\p{L}\p{N}]+/gu, "-");
  el("a", { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
