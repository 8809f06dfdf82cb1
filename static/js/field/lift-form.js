// Adding and correcting a lift or a pass.
import { FieldError, askToChoose, openForm } from "./dialog.js";
import { NOTES, remove, store } from "./forms.js";
import { dayLabel, effortUnit, liftNoun, localTime } from "./labels.js";
import { effortFromTimes, suggestFromPlace, suggestLift } from "./next-lift.js";
import { POSITION_FIELDS, checkPosition } from "./position.js";
import { netOf, withSamePassNote } from "./problems.js";
import { traitsOf } from "./server-rules.js";
import { openSiteForm } from "./site-form.js";

function timeField(name, label) {
  const fill = ({ elements }) => {
    elements[name].value = localTime();
    elements[name].dispatchEvent(new Event("change", { bubbles: true }));
  };
  return { name, label, type: "datetime-local", wide: true, shortcut: { label: "Now", name: `${label} now`, fill } };
}

// A survey with passes is one site, and all that is entered as one of its passes is added up.
// Resolves to the values to store, "site" for another site, or "" to go back.
async function askAboutSite({ rows, survey }, lift, values) {
  const { pass_number: pass, place } = values;
  if (!traitsOf(survey).has_passes || (lift?.pass_number === pass && lift.place === place)) return values;
  const others = [...rows.lift.values()].filter((other) => other.id !== lift?.id);
  const doubled = others.some((other) => other.pass_number === pass && netOf(other) === netOf(values));
  // Naming the place of a pass that is stored already is no sign of having moved.
  const places = others.map((other) => other.place.toLowerCase()).filter((name) => name || !lift);
  const moved = place && !netOf(values) && places.length > 0 && !places.includes(place.toLowerCase());
  if (!doubled && !moved) return values;
  const here = survey.section ?? survey.site;
  const answer = await askToChoose(moved ? `Is “${place}” another site?` : "Is this another site?",
    doubled ? `${here} has a pass ${pass} already. These fish would be added to it.` : `These fish would count as pass ${pass} of ${here}.`,
    { site: "Yes, a new site", same: doubled ? `No, add them to pass ${pass}` : `No, it is ${here}` });
  return answer === "same" ? { ...values, notes: doubled ? withSamePassNote(values.notes) : values.notes } : answer;
}

export function openLiftForm(entryState, day, lift) {
  const { localSurvey } = entryState;
  const { survey, rows } = localSurvey;
  const traits = traitsOf(survey);
  const gear = survey.gear.map(({ name, effort_unit: unit }) => [name, unit ? `${name} (${unit})` : name]);
  const shown = lift ?? suggestLift(localSurvey, day, entryState.lift ?? [...rows.lift.values()].at(-1));
  const effortOf = (times) => effortFromTimes(times.set_at, times.pulled_at, effortUnit(times, survey));
  // An effort that was typed, such as a shocker's own count of seconds, outranks the clock.
  let timedEffort = effortOf(shown);
  openForm({
    title: lift ? `Edit the ${liftNoun(survey)}` : `Add a ${liftNoun(survey)}`,
    hint: !lift && `${dayLabel(day)}${traits.needs_effort ? ". The estimate needs the effort of every lift." : ""}`,
    values: shown,
    action: lift ? "Save" : "Start",
    fields: [
      gear.length ? { name: "gear", label: "Gear", options: [...gear, ["", "None"]] } : { name: "gear", label: "Gear", longest: 60 },
      { name: "effort", label: "Effort", number: true },
      { name: "place", label: "Place", longest: 200, suggestions: [...new Set([...rows.lift.values()].map((other) => other.place))].filter(Boolean) },
      { name: "pass_number", label: "Pass", number: true, integer: true, most: 100, required: traits.has_passes },
      ...POSITION_FIELDS,
      timeField("set_at", traits.has_passes ? "Began" : "Set"),
      timeField("pulled_at", traits.has_passes ? "Ended" : "Pulled"),
      { name: "crew", label: "Crew", wide: true, longest: 200 },
      { name: "volts", label: "Volts", number: true },
      { name: "conductivity", label: "Conductivity (µS/cm)", number: true },
      { name: "settings", label: "Other settings", wide: true, longest: 200 },
      lift && { name: "day", label: "Day", wide: true, unknown: "A day that is gone", options: rows.days.map((other) => [other.id, dayLabel(other)]) },
      NOTES,
    ],
    onchange(box, form) {
      const { elements } = form;
      const typed = () => Object.fromEntries(new FormData(form));
      if (!lift && box.name === "gear") {
        const like = [...rows.lift.values()].findLast((other) => other.gear === box.value);
        for (const name of ["volts", "settings"]) if (elements[name].value === String(shown[name] ?? "")) elements[name].value = shown[name] = like?.[name] ?? "";
      }
      if (!lift && box.name === "place") for (const [name, value] of Object.entries(suggestFromPlace(localSurvey, typed()))) elements[name].value ||= value;
      if (box.name === "effort" || (elements.effort.value && elements.effort.value !== String(timedEffort))) return;
      timedEffort = effortOf(typed());
      elements.effort.value = timedEffort ?? "";
    },
    async save(typed) {
      const values = { day: day?.id, ...typed };
      for (const name of ["set_at", "pulled_at"]) values[name] = values[name].replace(/(T\d\d:\d\d):00$/, "$1") || null;
      if (values.set_at && values.pulled_at && values.pulled_at <= values.set_at) throw new FieldError("pulled_at", "It must end after it begins. Check the two times.");
      checkPosition(values);
      values.effort ??= effortOf(values);
      const answer = await askAboutSite(localSurvey, lift, values);
      if (!answer) return false;
      if (answer === "site") return void setTimeout(() => openSiteForm(entryState, { moving: lift, typed: values, suggested: lift ? {} : shown }));
      const saved = await store(entryState, "lift", lift, answer);
      if (!lift) entryState.openLift(saved);
    },
    remove: lift && (() => remove(entryState, "lift", lift)),
  });
}
