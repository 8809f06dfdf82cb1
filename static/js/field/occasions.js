// Catches placed on their occasions, as surveys/services/analysis/occasions.py orders them.
import { groupBy } from "./rows.js";
import { traitsOf } from "./server-rules.js";

export const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

const [LONGEST_BREAK_IN_BOUT, LONGEST_CLOSED_SURVEY_DAYS] = [30, 300];
const daysBetween = (first, last) => (Date.parse(last) - Date.parse(first)) / 864e5;

// Sorted dates, each with a number that it shares with the rest of its day, week, bout or year.
function numberDates(dates, rule) {
  if (rule === "year") return dates.map((date) => Number(date.slice(0, 4)));
  if (rule === "week") return dates.map((date) => Math.floor(daysBetween(dates[0], date) / 7));
  let number = 0;
  return dates.map((date, index) => (number += index && daysBetween(dates[index - 1], date) > (rule === "bout" ? LONGEST_BREAK_IN_BOUT : 0)));
}

// Days run on as one visit until the mark changes; a pause in marking is no change.
function numberByMark(marks) {
  let [number, current] = [0, null];
  return marks.map((mark, index) => {
    const coming = marks.slice(index).find(Boolean) ?? "";
    if (mark !== marks[index - 1] && coming !== current) [number, current] = [number + 1, mark];
    return number;
  });
}

// An open population's lifts, grouped into its visits.
function groupVisits(lifts, tagged, rule) {
  const markByDate = new Map([...lifts].sort((a, b) => compare(a.date, b.date) || compare(a.mark, b.mark)).map((lift) => [lift.date, lift.mark]));
  const [dates, marks] = [[...markByDate.keys()], [...markByDate.values()]];
  const byMark = !rule && (new Set(marks.filter(Boolean)).size > 1 || !tagged);
  const numbers = byMark ? numberByMark(marks) : numberDates(dates, rule || (daysBetween(dates[0], dates.at(-1)) > LONGEST_CLOSED_SURVEY_DAYS ? "bout" : "day"));
  return [...groupBy(lifts, (lift) => numbers[dates.indexOf(lift.date)]).values()];
}

// One removal pass may take two days, and is still one pass.
function groupDaysOrPasses(lifts, traits) {
  const byPass = traits.has_passes && lifts.every((lift) => lift.pass_number);
  const keyOf = (lift) => `${byPass ? "" : `${lift.date} ${lift.period}`} ${String(lift.pass_number ?? 0).padStart(3, "0")}`;
  return [...groupBy(lifts, keyOf)].sort(([a], [b]) => compare(a, b)).map(([, own]) => own);
}

// With a `visitRule`, which may be "" for automatic, an open population's days are grouped into visits.
// `fish` are the rows with their `date`, `gear` and `occasion`, which is null for a loss.
export function assignOccasions(rows, wanted = () => true, visitRule = null) {
  const lifts = [...rows.lift.values()]
    .filter((lift) => rows.day.has(lift.day))
    .map((lift) => ({ ...rows.day.get(lift.day), ...lift }))
    .sort((a, b) => compare(a.date, b.date));
  const traits = traitsOf(rows.copy.survey);
  const byVisit = traits.is_open && visitRule !== null;
  const runs = byVisit ? groupVisits(lifts, rows.catches.some((row) => row.tag), visitRule) : groupDaysOrPasses(lifts, traits);
  const given = runs.map((own) => [...new Set(own.map((lift) => lift.mark))].filter(Boolean).sort());
  const places = new Map();
  const occasions = runs.map((own, index) => {
    // The mark that this visit alone gave.
    const ownMark = byVisit && given[index].find((code) => given.filter((codes) => codes.includes(code)).length === 1);
    const occasion = { index, date: own[0].date, period: byVisit ? "" : own[0].period, pass: own[0].pass_number, lifts: own, ownMark };
    for (const { id, date, period, gear } of own) places.set(id, { occasion, date, period, gear });
    return occasion;
  });
  const fish = rows.catches
    .filter((row) => row.count && wanted(row) && (!row.lift || places.has(row.lift)))
    .map((row) => ({ ...row, occasion: null, ...places.get(row.lift) }));
  return { occasions, fish, places };
}
