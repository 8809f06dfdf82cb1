// Choosing a species that is not on the strip, adding one, and making one a target.
import { FieldError, askToChoose, openForm } from "./dialog.js";
import { button, el } from "./dom.js";
import { speciesField } from "./forms.js";
import { isTarget, makeTarget, sizeGroup } from "./rows.js";
import { MILLIMETRES } from "./server-rules.js";

const MOST_SIZES = 60;
// The first buttons of a species run between these shares of its greatest length.
const USUAL_SIZES = [0.12, 0.6];

function usualRange(entryState, name) {
  const { copy, survey } = entryState.localSurvey;
  const own = entryState.sizes(name).slice(0, -1);
  if (own.length) return [own[0], own.at(-1)];
  const longest = copy.species.find((species) => species.name === name)?.max_length_mm / MILLIMETRES[survey.length_unit];
  if (!longest) return [];
  const [smallest, largest] = USUAL_SIZES.map((share) => sizeGroup(share * longest, survey.size_width));
  return [smallest, Math.min(largest, sizeGroup(smallest + (MOST_SIZES / 2) * survey.size_width, survey.size_width))];
}

// Adds buttons and grid rows on this device. The server learns of bycatch with its first fish.
export function openSpeciesForm(entryState, species) {
  const { length_unit: unit, size_width: width, targets } = entryState.localSurvey.survey;
  const [smallest, largest] = species ? usualRange(entryState, species) : [];
  return openForm({
    title: species ? "More sizes" : "Another species",
    hint: "Leave the sizes empty for the species' usual ones. Fish can also be measured, or counted with no size.",
    values: { species, smallest, largest, role: targets?.length ? "bycatch" : "target" },
    fields: [
      speciesField(entryState),
      { name: "smallest", label: `Smallest (${unit})`, number: true, least: 0 },
      { name: "largest", label: `Largest (${unit})`, number: true, least: 0 },
      !species && targets && { name: "role", label: "It is", wide: true, options: [["bycatch", "Bycatch: only counted"], ["target", "A target: estimated"]] },
    ],
    async save({ species: text, smallest, largest, role }) {
      const name = entryState.speciesName(text);
      const range = (smallest ?? largest) === null ? usualRange(entryState, name) : [smallest ?? largest, largest ?? smallest];
      if (range[1] < range[0]) throw new FieldError("largest", "The largest size is below the smallest.");
      if ((range[1] - range[0]) / width > MOST_SIZES) throw new FieldError("largest", `That is over ${MOST_SIZES} size groups. Sizes are in ${unit}.`);
      if (role === "target" && !isTarget(entryState.localSurvey.survey, name)) await entryState.write(() => [makeTarget(name, range)], `${name} as a target`);
      entryState.chooseSpecies(name, { ranges: { ...entryState.choices.ranges, [name]: range } });
    },
  });
}

export function openSpeciesChooser(entryState, onStrip) {
  const form = openSpeciesForm(entryState);
  const choose = (name) => {
    form.closest("dialog").close();
    entryState.chooseSpecies(name);
  };
  const others = entryState.allSpecies.filter((name) => !onStrip.includes(name));
  if (!others.length) return;
  form.before(el("div.other-species", { role: "group", "aria-label": "The survey's other species" }, others.map((name) => button(name, () => choose(name)))));
  form.previousSibling.firstChild.focus();
}

export async function askToMakeTarget(entryState, species) {
  const marks = entryState.localSurvey.survey.marks.length ? " From now on its fish get the day's mark. Those entered so far stay unmarked." : "";
  const answer = await askToChoose(`${species} is only counted`, `A target gets an estimate and a verdict.${marks}`, { target: "Make it a target" });
  if (answer) await entryState.write(() => [makeTarget(species)], `${species} as a target`).catch(() => {});
}
