// A site that is started on the device, as a copy of another's setup. The server hears of it later.
import { firstDaysMark } from "./forms.js";
import { isoDate } from "./labels.js";
import { append } from "./queue.js";
import { create, enteredAt, groupBy, isTarget, newId, total, withSetup } from "./rows.js";
import { traitsOf } from "./server-rules.js";
import { loadChoices, saveChoices, surveyKey } from "./storage.js";
import { storedSurveys } from "./stored-surveys.js";

const sameName = (a, b) => (a ?? "").toLowerCase() === (b ?? "").toLowerCase();

// A county or an agency id that was left empty fits any, and "none" fits a water that has none.
const fitsMark = (stored, typed) => !typed || sameName(stored, typed) || (sameName(typed, "none") && !stored);

export const findStoredSites = (user, names) => storedSurveys.syncs.map((sync) => sync.localSurvey).filter(({ copy, survey }) =>
  copy.user.id === user.id && ["site", "section", "name"].every((part) => sameName(survey[part], names[part]))
  && ["county", "agency_id"].every((part) => (names.section ? sameName : fitsMark)(survey[part], names[part])));

// The source of a copy of a copy is the survey that the server knows.
function copySetup({ copy, survey, rows }, { measures, ...names }, date) {
  return {
    ...copy,
    survey: { ...survey, ...names, id: newId(), locked: false, notes: "" },
    start: { source: copy.start?.source ?? survey.id, ...names, measures, date },
    strata: rows.strata,
    cursor: "", synced_at: Date.now(), aliases: {}, former: {},
    days: [], lifts: [], catches: [], earlier_tags: [], waiting: [], waiting_count: 0,
  };
}

// So that the species and the size buttons are where the crew left them.
function copyChoices({ allSpecies, choices, localSurvey: { rows, survey } }) {
  const { recentSpecies, ranges, way, knowsLack, fishElsewhere } = choices;
  // The last site's last frog must not take the first taps of this one.
  const species = [choices.species, ...recentSpecies].find((name) => name && isTarget(survey, name));
  const bySize = groupBy(rows.catches, (row) => `${row.size} ${row.species}`);
  const fish = [...bySize.values()].map((own) => ({ species: own[0].species, size: own[0].size, count: total(own) }));
  const lastSample = rows.catches.findLast((row) => row.sample)?.sample ?? choices.lastSample;
  return { species, recentSpecies, ranges: { ...Object.fromEntries(allSpecies.map((name) => [name, []])), ...ranges }, way, knowsLack, lastSample, fishElsewhere: fish.length ? fish : fishElsewhere };
}

function firstDay({ survey, rows }) {
  const unit = rows.days.at(-1)?.temperature_unit ?? (survey.length_unit === "in" ? "F" : "C");
  return { date: isoDate(), period: traitsOf(survey).has_periods ? "marking" : "", mark: firstDaysMark(survey), temperature_unit: unit };
}

// Opens the site at a new lift. A lift that is `moving` leaves this survey with its fish, in the same write.
export async function startSite(entryState, site, { lift, moving }) {
  const { localSurvey } = entryState;
  const { rows, survey } = localSurvey;
  const [stored] = findStoredSites(localSurvey.copy.user, site);
  const { date, period, mark, temperature_unit } = moving ? rows.dayOf(moving) : firstDay(localSurvey);
  const copy = stored?.copy ?? copySetup(localSurvey, site, date);
  const key = surveyKey(copy.user.id, copy.survey.id);
  const knownDay = stored?.rows.days.find((day) => day.date === date && day.period === period);
  const newDay = !knownDay && create("day", { date, period, mark, temperature_unit });
  const newLift = create("lift", { ...lift, day: knownDay?.id ?? newDay.row });
  // The server copies what it has, so it must be told again of the targets that were made here.
  const targetsMadeHere = stored ? [] : localSurvey.queue.map((entry) => entry.operation).filter(({ action }) => action === "target");
  const movedFish = () => (moving ? localSurvey.rows.catchesOf(moving) : []).map(({ id, ...values }) =>
    ({ ...create("catch", { ...values, lift: newLift.row }), row: newId(enteredAt({ id }) ?? undefined) }));
  await entryState.write(() => (moving ? localSurvey.rows.deletionsOf("lift", localSurvey.rows.lift.get(moving.id)) : []), `The site ${site.section ?? site.site}`, (stores) => {
    if (!stored) stores.copies.put(copy, key);
    const operations = [...targetsMadeHere.map((operation) => ({ ...operation, id: newId(), row: newId() })), newDay, newLift, ...movedFish()];
    for (const operation of operations.filter(Boolean)) append(stores, key, withSetup(survey, operation));
  });
  const choices = stored ? loadChoices(key) : copyChoices(entryState);
  saveChoices(key, { ...choices, lift: newLift.row, screen: choices.way ?? "tap", marks: "", handling: "released" });
  location.hash = (await storedSurveys.add(key)).localSurvey.address;
}
