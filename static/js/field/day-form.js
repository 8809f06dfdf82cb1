// Adding and correcting a day.
import { FieldError, askToChoose, openForm } from "./dialog.js";
import { DATE, NOTES, checkDate, firstDaysMark, markField, remove, store } from "./forms.js";
import { dayLabel, fishCount, isoDate, liftNoun } from "./labels.js";
import { openLiftForm } from "./lift-form.js";
import { defaultMarkGiven, mendDay, total } from "./rows.js";
import { traitsOf } from "./server-rules.js";

// Where the day's mark says which occasion a fish is from, going on with yesterday's is a mistake.
function markHint(traits) {
  if (traits.estimates_each_occasion) return "Days with the same mark are one occasion, so change it when a new one begins. With tags, choose No mark.";
  if (traits.is_open) return "Give one mark in the first sample, another in the second, and none in the third. With tags, choose No mark.";
  return traits.is_migration && "Change the mark with each release period. With tags, or on a recapture day, choose No mark.";
}

// Resolves to false if the crew goes back.
async function mend(entryState, day, values, twin) {
  const { rows, survey } = entryState.localSurvey;
  const { mark } = twin ?? { mark: day.mark, ...values };
  const changing = rows.followingMark(day).filter((row) => row.mark_given !== defaultMarkGiven(mark, row.marks));
  // A recapture that had the day's mark already was not given it.
  const fish = total(changing.filter((row) => row.mark_given === day.mark));
  const joining = twin ? `The survey has ${dayLabel(twin)} already, so the two days become one. ` : "";
  const name = (code) => (code ? `mark ${code}` : "no mark");
  let answer = "changed";
  // Where the period stays, a new mark can only mean that the fish got it.
  if (changing.length && (twin || (values.period ?? day.period) !== day.period)) {
    answer = await askToChoose("Which mark did the fish get?", `${joining}${fishCount(fish)} ${fish === 1 ? "is" : "are"} on record as given ${name(day.mark)}.`,
      { kept: `They got ${name(day.mark)}`, changed: `They got ${name(mark)}` });
  } else if (twin) answer = await askToChoose("Join the two days?", `${joining}Every ${liftNoun(survey)} is kept.`, { changed: "Join them" });
  if (!answer) return false;
  await entryState.write(() => [mendDay(day, { ...values, mark }, { keepMarks: answer === "kept", lifts: rows.liftsOf(day) })], `The day ${dayLabel(day)}`);
}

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
      const twin = entryState.localSurvey.rows.twinOf({ period: "", ...day, ...values });
      const refused = entryState.localSurvey.refused.find(({ operation }) => operation.row === day?.id)?.operation;
      if (refused?.action === "mend") throw new FieldError("", "The server refused this day's last change. Discard that under Sync first.");
      const isStored = day && !refused;
      // These are true of every fish of the day, so the server must know which lifts the crew has seen.
      const changesFish = isStored && ["date", "period", "mark"].some((name) => name in values && values[name] !== day[name]);
      if (changesFish || (isStored && twin)) return mend(entryState, day, values, twin);
      if (twin && refused?.action === "update") throw new FieldError("date", "The survey has that day already. Discard this change under Sync, and make it again to join the two.");
      if (twin) throw new FieldError("date", `The survey has that day already. Add your ${liftNoun(survey)} to it.`);
      const saved = await store(entryState, "day", day, values);
      if (!day) setTimeout(() => openLiftForm(entryState, saved));
    },
    remove: day && (() => remove(entryState, "day", day)),
  });
}
