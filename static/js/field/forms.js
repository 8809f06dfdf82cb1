// What the forms for days, lifts, species and fish have in common.
import { FieldError, askToConfirm } from "./dialog.js";
import { dayLabel, fishCount, isoDate, liftLabel, markLabel, rowLabel } from "./labels.js";
import { create, total, update } from "./rows.js";
import { traitsOf } from "./server-rules.js";

export const SEXES = [["", "Unknown"], ["F", "Female"], ["M", "Male"]];
export const FATES = [["released", "Released"], ["dead", "Died or kept"]];
export const NOTES = { name: "notes", label: "Notes", wide: true, lines: 1 };
export const DATE = { name: "date", label: "Date", type: "date", required: true };

export const markField = (survey, name, label) =>
  survey.marks.length && { name, label, options: [["", "No mark"], ...survey.marks.map((mark) => [mark.code, markLabel(mark)])] };

export function speciesField({ localSurvey }) {
  const suggestions = localSurvey.copy.species.map((species) => species.name);
  return { name: "species", label: "Species", required: true, wide: true, longest: 100, suggestions };
}

export function checkDate(date) {
  if (date > isoDate()) throw new FieldError("date", `${date} is in the future.`);
  if (date < "1850") throw new FieldError("date", "Write the year with four digits.");
}

export async function store(entryState, kind, row, values) {
  const operation = row ? update(kind, row, values) : create(kind, values);
  await entryState.write(() => [operation], rowLabel(kind, { size: null, count: 1, ...row, ...values }, entryState.localSurvey));
  return entryState.localSurvey.rows[kind].get(operation.row);
}

export async function remove(entryState, kind, row) {
  const { localSurvey } = entryState;
  const fish = localSurvey.rows.deletionsOf(kind, row).filter((operation) => operation.kind === "catch");
  const held = kind === "catch" ? "" : `, with its ${fishCount(total(fish.map(({ base }) => base)))}`;
  const label = rowLabel(kind, row, localSurvey);
  const operations = localSurvey.rows.deletionsOf(kind, row);
  if (!(await askToConfirm(`${label}${held}, will be deleted.`, "Delete"))) return false;
  await entryState.write(() => operations, `The deletion of: ${label}`);
}

export const firstDaysMark = (survey) =>
  (traitsOf(survey).uses_marks && survey.marks.find((mark) => mark.period !== "recapture")?.code) || "";

export function liftField({ rows, survey }) {
  const options = rows.days.reverse().flatMap((day) =>
    rows.liftsOf(day).map((lift) => [lift.id, `${dayLabel(day)}: ${liftLabel(lift, survey)}`]));
  return { name: "lift", label: traitsOf(survey).has_passes ? "Pass" : "Lift", wide: true, required: true, options, unknown: "One that is gone: choose another" };
}

export function checkLift({ rows }, id) {
  if (!rows.lift.has(id)) throw new FieldError("lift", "That one is no longer in the survey. Choose another.");
}
