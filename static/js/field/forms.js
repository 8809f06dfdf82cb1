// Adding and correcting days, lifts, species, catches and losses.
import { FieldError, askToConfirm, openForm } from "./dialog.js";
import { countWithNoun, dayLabel, isoDate, liftLabel, liftNoun, markLabel, rowLabel } from "./labels.js";
import { parseNumber } from "./numbers.js";
import { create, defaultMarkGiven, joinMarks, sizeGroup, splitMarks, total, update } from "./rows.js";
import { MAX_COUNT, traitsOf } from "./server-rules.js";

export const SEXES = [["", "Unknown"], ["F", "Female"], ["M", "Male"]];
const MOST_SIZES = 60;
const NOTES = { name: "notes", label: "Notes", wide: true, lines: 1 };
const DATE = { name: "date", label: "Date", type: "date", required: true };

// Where the day's mark says which occasion a fish is from, going on with yesterday's is a mistake.
function markHint(traits) {
  if (traits.estimates_each_occasion) return "Days with the same mark are one occasion, so change it when a new one begins. With tags, choose No mark.";
  if (traits.is_open) return "Give one mark in the first sample, another in the second, and none in the third. With tags, choose No mark.";
  return traits.is_migration && "Change the mark with each release period. With tags, or on a recapture day, choose No mark.";
}

const markField = (survey, name, label) =>
  survey.marks.length && { name, label, options: [["", "No mark"], ...survey.marks.map((mark) => [mark.code, markLabel(mark)])] };

function speciesField({ localSurvey }) {
  const suggestions = localSurvey.copy.species.map((species) => species.name);
  return { name: "species", label: "Species", required: true, wide: true, longest: 100, suggestions };
}

function checkDate(date) {
  if (date > isoDate()) throw new FieldError("date", `${date} is in the future.`);
  if (date < "1850") throw new FieldError("date", "Write the year with four digits.");
}

async function store(entryState, kind, row, values) {
  const operation = row ? update(kind, row, values) : create(kind, values);
  await entryState.write(() => [operation], rowLabel(kind, { size: null, ...row, ...values }, entryState.localSurvey));
  return entryState.localSurvey.rows[kind].get(operation.row);
}

export async function remove(entryState, kind, row) {
  const { localSurvey } = entryState;
  const fish = localSurvey.rows.deletionsOf(kind, row).filter((operation) => operation.kind === "catch");
  const held = kind === "catch" ? "" : `, with its ${countWithNoun(total(fish.map(({ base }) => base)), "fish", "fish")}`;
  const label = rowLabel(kind, row, localSurvey);
  const operations = localSurvey.rows.deletionsOf(kind, row);
  if (!(await askToConfirm(`${label}${held}, will be deleted.`, "Delete"))) return false;
  await entryState.write(() => operations, `The deletion of: ${label}`);
}

export const firstDaysMark = (survey) =>
  (traitsOf(survey).uses_marks && survey.marks.find((mark) => mark.period !== "recapture")?.code) || "";

export function openDayForm(entryState, day) {
  const { survey, rows } = entryState.localSurvey;
  const traits = traitsOf(survey);
  const periods = traits.has_periods;
  // Where the mark changes with each release period, the usual one is the latest.
  const latestMark = (period) => traits.is_migration && rows.days.findLast((other) => other.period === period)?.mark;
  const usualMark = (period) => latestMark(period) || plannedMark(period);
  const plannedMark = (period) =>
    (survey.marks.find((mark) => mark.period === period) ?? (period === "marking" && survey.marks.find((mark) => !mark.period)))?.code ?? "";
  const last = rows.days.at(-1);
  const period = periods ? last?.period || "marking" : "";
  openForm({
    title: day ? "Edit the day" : "Add a day",
    hint: survey.marks.length > 0 && markHint(traits),
    values: day ?? { date: isoDate(), period, mark: last?.mark ?? firstDaysMark(survey), temperature_unit: last?.temperature_unit ?? (survey.length_unit === "in" ? "F" : "C") },
    fields: [
      { ...DATE, wide: true },
      periods && { name: "period", label: "Period", options: [["marking", "Marking"], ["recapture", "Recapture"]] },
      survey.marks.length && { ...markField(survey, "mark", "Mark being given"), wide: !periods },
      { name: "water_temperature", label: "Water temperature", number: true, least: -5, most: 120 },
      { name: "temperature_unit", label: "Unit", options: [["F", "°F"], ["C", "°C"]] },
      NOTES,
    ],
    onchange(box, form) {
      if (box.name === "period" && form.elements.mark) form.elements.mark.value = usualMark(box.value);
    },
    async save(values) {
      checkDate(values.date);
      const same = (other) => other.date === values.date && other.period === (values.period ?? day?.period ?? "");
      if (entryState.localSurvey.rows.days.some((other) => other.id !== day?.id && same(other))) {
        throw new FieldError("date", `The survey has that day already. Add your ${liftNoun(survey)} to it.`);
      }
      const saved = await store(entryState, "day", day, values);
      if (!day) setTimeout(() => openLiftForm(entryState, saved));
    },
    remove: day && (() => remove(entryState, "day", day)),
  });
}

export function openLiftForm(entryState, day, lift) {
  const { survey, rows } = entryState.localSurvey;
  const traits = traitsOf(survey);
  const lifts = [...rows.lift.values()];
  const last = entryState.lift ?? lifts.at(-1);
  const nextPass = Math.max(0, ...lifts.map((other) => other.pass_number ?? 0)) + 1;
  const suggested = { gear: last?.gear ?? survey.gear[0]?.name, pass_number: traits.has_passes ? nextPass : null };
  const gear = survey.gear.map(({ name, effort_unit: unit }) => [name, unit ? `${name} (${unit})` : name]);
  openForm({
    title: lift ? `Edit the ${liftNoun(survey)}` : `Add a ${liftNoun(survey)}`,
    hint: !lift && `${dayLabel(day)}${traits.needs_effort ? ". The estimate needs the effort of every lift." : ""}`,
    values: lift ?? suggested,
    action: lift ? "Save" : "Start",
    fields: [
      gear.length ? { name: "gear", label: "Gear", options: [...gear, ["", "None"]] } : { name: "gear", label: "Gear", longest: 60 },
      { name: "effort", label: "Effort", number: true },
      { name: "place", label: "Place", longest: 200 },
      { name: "pass_number", label: "Pass", number: true, integer: true, most: 100, required: traits.has_passes },
      lift && { name: "day", label: "Day", wide: true, unknown: "A day that is gone", options: rows.days.map((other) => [other.id, dayLabel(other)]) },
      { name: "settings", label: "Settings", wide: true, longest: 200 },
      NOTES,
    ],
    async save(values) {
      const saved = await store(entryState, "lift", lift, { day: day?.id, ...values });
      if (!lift) entryState.openLift(saved);
    },
    remove: lift && (() => remove(entryState, "lift", lift)),
  });
}

// Adds buttons and grid rows on this device. The server learns of them with the first fish.
export function openSpeciesForm(entryState, species) {
  const { length_unit: unit, size_width: width } = entryState.localSurvey.survey;
  const sizes = species ? entryState.sizes(species).slice(0, -1) : [];
  openForm({
    title: species ? "More sizes" : "Add a species",
    hint: "Leave the sizes empty to count without sizing, or to measure each fish.",
    values: { species, smallest: sizes[0], largest: sizes.at(-1) },
    fields: [
      speciesField(entryState),
      { name: "smallest", label: `Smallest (${unit})`, number: true, least: 0 },
      { name: "largest", label: `Largest (${unit})`, number: true, least: 0 },
    ],
    save({ species: text, smallest, largest }) {
      const range = [smallest ?? largest, largest ?? smallest];
      if (range[1] < range[0]) throw new FieldError("largest", "The largest size is below the smallest.");
      if ((range[1] - range[0]) / width > MOST_SIZES) throw new FieldError("largest", `That is over ${MOST_SIZES} size groups. Sizes are in ${unit}.`);
      const name = entryState.speciesName(text);
      entryState.choose({ species: name, ranges: { ...entryState.choices.ranges, [name]: range[0] === null ? [] : range } });
    },
  });
}

function ownMarks(survey, text) {
  return joinMarks(splitMarks(text).map((typed) => {
    const mark = survey.marks.find(({ code }) => code.toLowerCase() === typed.toLowerCase());
    if (!mark) throw new FieldError("marks", `This survey has no mark ${typed}.`);
    return mark.code;
  }));
}

export function liftField({ rows, survey }) {
  const options = rows.days.reverse().flatMap((day) =>
    rows.liftsOf(day).map((lift) => [lift.id, `${dayLabel(day)}: ${liftLabel(lift, survey)}`]));
  return { name: "lift", label: traitsOf(survey).has_passes ? "Pass" : "Lift", wide: true, required: true, options, unknown: "One that is gone: choose another" };
}

export function checkLift({ rows }, id) {
  if (!rows.lift.has(id)) throw new FieldError("lift", "That one is no longer in the survey. Choose another.");
}

// With no row, it records a loss.
export function openCatchForm(entryState, row) {
  const { survey, rows } = entryState.localSurvey;
  const loss = !row || row.fate === "lost";
  const marks = entryState.markColumns(true).map((codes) => [codes, codes || "Unmarked"]);
  openForm({
    title: row ? `Correct the ${loss ? "loss" : "catch"}` : "Record a loss",
    hint: loss && "A marked fish found dead, or taken by an angler. It leaves M, and is in no catch.",
    values: row ?? { date: isoDate(), species: entryState.species, count: 1, marks: survey.marks[0]?.code },
    fields: [
      loss ? { ...DATE, wide: true } : liftField(entryState.localSurvey),
      speciesField(entryState),
      { name: "count", label: "Count", number: true, integer: true, required: true, most: MAX_COUNT },
      { name: "size", label: `Size group (${survey.length_unit})`, number: true, least: 0 },
      { name: "length", label: `Length (${survey.length_unit})`, number: true },
      { name: "weight", label: `Weight (${survey.weight_unit})`, number: true },
      (survey.marks.length || row?.marks) && { name: "marks", label: "Marks seen", options: marks },
      !loss && markField(survey, "mark_given", "Mark given"),
      !loss && { name: "fate", label: "Fate", options: [["released", "Released"], ["dead", "Died or kept"]] },
      { name: "sex", label: "Sex", options: SEXES },
      { name: "tag", label: "Tag", longest: 60 },
      { ...NOTES, wide: false },
    ],
    onchange(box, { elements }) {
      // The length decides the group, so the two must not seem to disagree.
      if (box.name === "length" && parseNumber(box.value) > 0) elements.size.value = sizeGroup(parseNumber(box.value), survey.size_width);
      if (!["marks", "fate", "lift"].includes(box.name) || !elements.mark_given) return;
      const dayMark = rows.dayOf(rows.lift.get(elements.lift.value))?.mark ?? "";
      elements.mark_given.value = elements.fate.value === "dead" ? "" : defaultMarkGiven(dayMark, elements.marks.value);
    },
    async save(typed) {
      const values = { ...typed, species: entryState.speciesName(typed.species), marks: ownMarks(survey, typed.marks ?? "") };
      if (values.tag && values.count > 1) throw new FieldError("tag", "A tag belongs to a single fish.");
      if (loss) {
        checkDate(values.date);
        if (!values.marks && !values.tag) throw new FieldError("marks", "Only a marked fish is a loss. Name its mark or tag.");
        values.fate = "lost";
      } else checkLift(entryState.localSurvey, values.lift);
      await store(entryState, "catch", row, values);
    },
    remove: row && (() => remove(entryState, "catch", row)),
  });
}
