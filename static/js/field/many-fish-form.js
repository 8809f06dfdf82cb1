// One correction for many rows of fish.
import { marksSeenField } from "./catch-form.js";
import { FieldError, KEEP, askToConfirm, openForm, showField } from "./dialog.js";
import { FATES, SEXES, liftField, markField, speciesField } from "./forms.js";
import { fishCount } from "./labels.js";
import { erase, total, update } from "./rows.js";

// A fish that had the usual mark gets the usual one for what it has become.
function correctRow(rows, row, changes) {
  const usualMark = (fish) => rows.usualMark(rows.dayOf(rows.liftOf(fish)).mark, fish);
  const fish = { ...row, ...changes };
  const followed = row.mark_given === usualMark(row) ? usualMark(fish) : row.mark_given;
  return update("catch", row, { ...changes, mark_given: fish.fate === "released" ? changes.mark_given ?? followed : "" });
}

export function openManyFishForm(entryState, chosen, done) {
  const { localSurvey } = entryState;
  const { survey } = localSurvey;
  const fish = fishCount(total(chosen));
  const keeping = (field) => field && { ...field, keeps: true, required: false };
  const form = openForm({
    title: `Correct ${fish}`,
    hint: "Only what you fill in changes.",
    fields: [
      { ...speciesField(entryState), required: false, buttons: entryState.allSpecies },
      { name: "size", label: `Size group (${survey.length_unit})`, number: true, least: 0 },
      keeping({ name: "fate", label: "Fate", options: FATES }),
      keeping(survey.marks.length && marksSeenField(entryState)),
      keeping(markField(survey, "mark_given", "Mark given")),
      keeping({ name: "sex", label: "Sex", options: SEXES }),
      keeping({ ...liftField(localSurvey), wide: false }),
    ],
    onchange: (_, { elements }) => showField(elements.mark_given, elements.fate.value !== "dead"),
    async save({ species, size, ...picked }) {
      const changes = Object.fromEntries(Object.entries(picked).filter(([, value]) => value !== KEEP));
      if (species) changes.species = entryState.speciesName(species);
      if (size !== null) changes.size = size;
      if (!Object.keys(changes).length) throw new FieldError("species", "Fill in what should change.");
      if (size !== null && chosen.some((row) => row.length !== null)) throw new FieldError("size", "Some of these were measured, and a length decides its size group.");
      await entryState.write(() => chosen.map((row) => correctRow(localSurvey.rows, row, changes)), `A correction of ${fish}`);
      done();
    },
    async remove() {
      if (!(await askToConfirm(`${fish} will be deleted.`, "Delete"))) return false;
      await entryState.write(() => chosen.map((row) => erase("catch", row)), `The deletion of ${fish}`);
      done();
    },
  });
  // Not the box, whose keyboard would cover the species' buttons.
  form.querySelector(".other-species button").focus();
}
