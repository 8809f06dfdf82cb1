// Adding and correcting a row of fish, or a loss.
import { FieldError, askToChoose, openForm, showField } from "./dialog.js";
import { DATE, FATES, NOTES, SEXES, checkDate, checkLift, liftField, markField, remove, speciesField, store } from "./forms.js";
import { formatCount, isoDate } from "./labels.js";
import { parseNumber } from "./numbers.js";
import { weightLooksLikeSum, weightsDisagree } from "./plausibility.js";
import { isTarget, joinMarks, sizeGroup, splitMarks } from "./rows.js";
import { MAX_COUNT } from "./server-rules.js";

export const marksSeenField = (entryState) =>
  ({ name: "marks", label: "Marks seen", options: entryState.markColumns(true).map((codes) => [codes, codes || "Unmarked"]) });

function ownMarks(survey, text) {
  return joinMarks(splitMarks(text).map((typed) => {
    const mark = survey.marks.find(({ code }) => code.toLowerCase() === typed.toLowerCase());
    if (!mark) throw new FieldError("marks", `This survey has no mark ${typed}.`);
    return mark.code;
  }));
}

// Resolves to the values with their weight where the crew says that it belongs, or to null.
async function settleWeight(values, row, survey) {
  const { count, weight } = values;
  const unit = survey.weight_unit;
  if (weightsDisagree(values)) {
    throw new FieldError("batch_weight", `${formatCount(count)} fish of ${weight} ${unit} each do not weigh ${values.batch_weight} ${unit} together. Correct one weight, or leave it empty.`);
  }
  const askedBefore = row?.count === count && row.weight === weight;
  if (askedBefore || values.batch_weight || !weightLooksLikeSum(values, survey)) return values;
  const answer = await askToChoose("Each fish, or all of them?", `You entered ${weight} ${unit} for ${formatCount(count)} fish.`, {
    all: `All together: ${Number((weight / count).toPrecision(3))} ${unit} each`,
    each: `Each one: ${formatCount(count * weight)} ${unit} in all`,
  });
  return { all: { ...values, weight: null, batch_weight: weight }, each: values }[answer] ?? null;
}

function openRowForm(entryState, row, { title, hint, values, loss }) {
  const { localSurvey } = entryState;
  const { length_unit: unit, weight_unit: weightUnit, size_width: width, marks } = localSurvey.survey;
  const fishIn = (elements) => ({ species: entryState.speciesName(elements.species.value), marks: elements.marks.value, fate: elements.fate.value });
  // Bycatch that is on record with a mark keeps the box, so that the mark can be taken off.
  const offerMark = (elements) => {
    const { species, fate } = fishIn(elements);
    showField(elements.mark_given, fate === "released" && (isTarget(localSurvey.survey, species) || Boolean(elements.mark_given.value)));
  };
  const form = openForm({
    title,
    hint,
    values,
    fields: [
      speciesField(entryState),
      { name: "count", label: "Count", number: true, integer: true, required: true, most: MAX_COUNT, narrow: true, first: !row },
      { name: "size", label: `Size (${unit})`, number: true, least: 0, narrow: true },
      { name: "length", label: `Length (${unit})`, number: true, narrow: true },
      { name: "weight", label: `Weight of each (${weightUnit})`, number: true },
      { name: "batch_weight", label: `Weight of all (${weightUnit})`, number: true },
      !loss && { name: "fate", label: "Fate", options: FATES },
      { name: "sex", label: "Sex", options: SEXES },
      (marks.length || row?.marks) && marksSeenField(entryState),
      !loss && markField(localSurvey.survey, "mark_given", "Mark given"),
      { name: "tag", label: "Tag", longest: 60 },
      { name: "sample", label: "Sample number", longest: 60 },
      loss ? { ...DATE, wide: true } : liftField(localSurvey),
      NOTES,
    ],
    onchange(box, { elements }) {
      // The length decides the group, so the two must not seem to disagree.
      if (box.name === "length" && parseNumber(box.value) > 0) elements.size.value = sizeGroup(parseNumber(box.value), width);
      if (!["species", "marks", "fate", "lift"].includes(box.name) || !elements.mark_given) return;
      const { rows, survey } = localSurvey;
      const fish = fishIn(elements);
      const sameRole = isTarget(survey, fish.species) === isTarget(survey, values.species);
      if (box.name !== "species" || !sameRole || elements.mark_given.closest("[hidden]")) {
        elements.mark_given.value = rows.usualMark(rows.dayOf(rows.lift.get(elements.lift.value))?.mark ?? "", fish);
      }
      offerMark(elements);
    },
    async save(typed) {
      const read = { ...typed, species: entryState.speciesName(typed.species), marks: ownMarks(localSurvey.survey, typed.marks ?? "") };
      if (read.tag && read.count > 1) throw new FieldError("tag", "A tag belongs to a single fish.");
      if (loss) {
        checkDate(read.date);
        if (!read.marks && !read.tag) throw new FieldError("marks", "Only a marked fish is a loss. Name its mark or tag.");
        read.fate = "lost";
      } else checkLift(localSurvey, read.lift);
      if (read.fate !== "released") read.mark_given = "";
      const settled = await settleWeight(read, row, localSurvey.survey);
      if (!settled) return false;
      const saved = await store(entryState, "catch", row, settled);
      if (["species", "length", "weight", "sample"].some((name) => saved[name] !== row?.[name])) entryState.raiseDoubts(saved);
    },
    remove: row && (() => remove(entryState, "catch", row)),
  });
  if (form.elements.mark_given) offerMark(form.elements);
}

export function openLossForm(entryState, row) {
  openRowForm(entryState, row, {
    title: row ? "Correct the loss" : "Record a loss",
    hint: "A marked fish found dead, or taken by an angler. It leaves M, and is in no catch.",
    values: row ?? { date: isoDate(), species: entryState.species, count: 1, marks: entryState.localSurvey.survey.marks[0]?.code },
    loss: true,
  });
}

export function openCatchForm(entryState, row) {
  if (row.fate === "lost") openLossForm(entryState, row);
  else openRowForm(entryState, row, { title: "Correct the catch", values: row });
}

export function openBatchForm(entryState) {
  const fish = { species: entryState.species, marks: "", fate: "released" };
  const values = { ...fish, lift: entryState.lift.id, mark_given: entryState.localSurvey.rows.usualMark(entryState.day.mark, fish) };
  openRowForm(entryState, undefined, { title: "Add a batch of fish", values });
}
