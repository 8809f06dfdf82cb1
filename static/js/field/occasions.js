// Catches placed on their occasions, as surveys/services/analysis/occasions.py orders them.
import { groupBy } from "./rows.js";
import { traitsOf } from "./server-rules.js";

export const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

// `fish` are the rows with their `date`, `gear` and `occasion`, which is null for a loss.
export function assignOccasions(rows, wanted = () => true) {
  const lifts = [...rows.lift.values()]
    .filter((lift) => rows.day.has(lift.day))
    .map((lift) => ({ ...rows.day.get(lift.day), ...lift }))
    .sort((a, b) => compare(a.date, b.date));
  // One removal pass may take two days, and is still one pass.
  const byPass = traitsOf(rows.copy.survey).has_passes && lifts.every((lift) => lift.pass_number);
  const keyOf = (lift) => `${byPass ? "" : `${lift.date} ${lift.period}`} ${String(lift.pass_number ?? 0).padStart(3, "0")}`;
  const places = new Map();
  const occasions = [...groupBy(lifts, keyOf)].sort(([a], [b]) => compare(a, b)).map(([, own], index) => {
    const occasion = { index, date: own[0].date, period: own[0].period, pass: own[0].pass_number };
    for (const { id, date, period, gear } of own) places.set(id, { occasion, date, period, gear });
    return occasion;
  });
  const fish = rows.catches
    .filter((row) => row.count && wanted(row) && (!row.lift || places.has(row.lift)))
    .map((row) => ({ ...row, occasion: null, ...places.get(row.lift) }));
  return { occasions, fish, places };
}
