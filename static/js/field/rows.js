// Days, lifts and catches: the server's copy with the unsent operations laid over it.
import { FIELD_DEFAULTS } from "./server-rules.js";

export const LISTS = { day: "days", lift: "lifts", catch: "catches" };
// Past this many marks, the combinations are too many to show before one is seen.
const MOST_MARKS_COMBINED = 3;
const MOST_MARKS_ON_REQUEST = 6;

// A UUID of version 7 begins with its time, so every device can tell when a fish was entered.
export function newId(time = Date.now()) {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 15) | 112;
  bytes[8] = (bytes[8] & 63) | 128;
  const random = [...bytes.slice(6)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return (time.toString(16).padStart(12, "0") + random).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

// Null for a row that was not made on a device.
export const enteredAt = ({ id }) => (id[14] === "7" ? parseInt(id.slice(0, 13).replace("-", ""), 16) : null);

export const splitMarks = (marks) => marks.split("+").map((code) => code.trim()).filter(Boolean);
export const joinMarks = (codes) => [...new Set(codes)].sort().join("+");
export const defaultMarkGiven = (dayMark, marks) => (splitMarks(marks).includes(dayMark) ? "" : dayMark);
// A copy from before there were targets has no list of them.
export const isTarget = (survey, species) => survey.targets?.includes(species) ?? true;
export const total = (catches) => catches.reduce((sum, row) => sum + row.count, 0);
export const bySize = (a, b) => (a ?? 1e15) - (b ?? 1e15);

// In the order of the sheet: single marks, then pairs, and so on.
export function markCombinations(codes, every) {
  const deepest = codes.length <= (every ? MOST_MARKS_ON_REQUEST : MOST_MARKS_COMBINED) ? codes.length : every ? 2 : 1;
  const choose = (from, number) =>
    number ? from.flatMap((code, index) => choose(from.slice(index + 1), number - 1).map((rest) => [code, ...rest])) : [[]];
  return Array.from({ length: deepest }, (_, index) => choose(codes, index + 1)).flat().map(joinMarks);
}

export function sizeGroup(length, width) {
  // Rounded first, because 0.3 / 0.1 falls just short of 3 in binary.
  return Math.round(Math.floor(Math.round((length / width) * 1e9) / 1e9) * width * 1e6) / 1e6;
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export const create = (kind, values) => ({ id: newId(), kind, action: "create", row: newId(), values });
export const erase = (kind, { id, ...base }) => ({ id: newId(), kind, action: "delete", row: id, base });
export const makeTarget = (species, [smallest, largest] = []) => ({ id: newId(), action: "target", row: newId(), values: { species, smallest, largest } });
export const resolve = (conflict, keep) => ({ id: newId(), action: "resolve", row: conflict, values: { keep } });

export function update(kind, { id, ...base }, wanted) {
  const values = Object.fromEntries(Object.entries(wanted).filter(([name, value]) => base[name] !== value));
  return { id: newId(), kind, action: "update", row: id, base, values };
}

// What the server must know of the survey as the device had it.
export function withSetup(survey, operation) {
  const species = operation.kind === "catch" && (operation.values?.species ?? operation.base?.species);
  const { length_unit, weight_unit, size_width } = survey;
  return { length_unit, weight_unit, size_width, ...(species && !isTarget(survey, species) && { bycatch: true }), ...operation };
}

export function mendDay(day, wanted, { keepMarks, lifts }) {
  return { ...update("day", day, wanted), action: "mend", keep_marks: keepMarks, lifts: lifts.map((lift) => lift.id) };
}

export class Rows {
  constructor(copy, queue) {
    this.copy = copy;
    for (const [kind, list] of Object.entries(LISTS)) {
      this[kind] = new Map(copy[list].map((row) => [row.id, row]));
    }
    for (const { operation } of queue) this.apply(operation);
  }

  apply({ kind, action, row: id, base, values, keep_marks: keepMarks }) {
    if (action === "resolve") return;
    if (action === "target") return this.#addTarget(values.species);
    if (kind === "day") id = this.copy.aliases[id] ?? id;
    if (action === "delete") return void this[kind].delete(id);
    if (action === "mend") return this.#mendDay(id, values, keepMarks);
    const before = this[kind].get(id);
    const row = { ...FIELD_DEFAULTS[kind], ...base, ...before, ...values, id };
    if (kind === "lift") row.day = this.copy.aliases[row.day] ?? row.day;
    const size = row.length ?? row.size ?? null;
    if (size !== null) row.size = sizeGroup(size, this.copy.survey.size_width);
    this[kind].set(id, row);
    if (kind === "day" && before && before.mark !== row.mark) this.#changeMark(before, row.mark);
  }

  // As in surveys/services/entry/mend_day.py.
  #mendDay(id, values, keepMarks) {
    const day = this.day.get(id);
    if (!day) return;
    const twin = this.twinOf({ ...day, ...values });
    if (!twin) return this.apply({ kind: "day", action: "update", row: id, values: keepMarks ? { ...values, mark: day.mark } : values });
    if (!keepMarks) this.#changeMark(day, twin.mark);
    for (const lift of this.liftsOf(day)) this.lift.set(lift.id, { ...lift, day: twin.id });
    this.day.delete(id);
  }

  twinOf({ id, date, period }) {
    return this.days.find((other) => other.id !== id && other.date === date && other.period === period);
  }

  #addTarget(species) {
    const { survey } = this.copy;
    if (!isTarget(survey, species)) this.copy = { ...this.copy, survey: { ...survey, targets: [...survey.targets, species] } };
  }

  // The mark that a fish gets unless the crew says otherwise. Bycatch and the dead get none.
  usualMark(dayMark, { species, marks, fate }) {
    return fate === "released" && isTarget(this.copy.survey, species) ? defaultMarkGiven(dayMark, marks) : "";
  }

  // As on the server, a day's new mark goes to the fish that got the old one.
  #changeMark(day, mark) {
    for (const row of this.followingMark(day)) {
      this.catch.set(row.id, { ...row, mark_given: defaultMarkGiven(mark, row.marks) });
    }
  }

  // The fish that got the day's mark, or no mark, as a matter of course. Bycatch got none by another rule.
  followingMark(day) {
    return this.catches.filter((row) => row.fate === "released" && this.lift.get(row.lift)?.day === day.id
      && row.mark_given === defaultMarkGiven(day.mark, row.marks) && (row.mark_given || isTarget(this.copy.survey, row.species)));
  }

  get days() {
    return [...this.day.values()].sort((a, b) => (a.date + a.period).localeCompare(b.date + b.period));
  }

  // Without a stray size group whose fish have been corrected since, which the server will drop too.
  get strata() {
    const { strata, catches, survey } = this.copy;
    const alike = (stratum) => (row) => row.species === stratum.species && row.size === stratum.size;
    const isStray = (stratum) => {
      const others = strata.filter(({ species, size }) => species === stratum.species && size !== null && size !== stratum.size);
      return others.every(({ size }) => Math.abs(size - stratum.size) > 1.5 * survey.size_width);
    };
    const isOnlyPlan = (stratum) => ![...strata, ...this.catch.values()].some((row) => row.species === stratum.species && row.size !== stratum.size);
    return strata.filter((stratum) => !isStray(stratum) || !catches.some(alike(stratum)) || this.catches.some(alike(stratum)) || isOnlyPlan(stratum));
  }

  get catches() {
    return [...this.catch.values()];
  }

  liftsOf(day) {
    return [...this.lift.values()].filter((lift) => lift.day === day.id);
  }

  catchesOf(lift) {
    return this.catches.filter((row) => row.lift === lift.id);
  }

  // These two also find what has left the survey while unsent fish still belong to it.
  liftOf(row) {
    return this.lift.get(row.lift) ?? this.copy.former[row.lift];
  }

  dayOf(lift) {
    const id = this.copy.aliases[lift?.day] ?? lift?.day;
    return this.day.get(id) ?? this.copy.former[id];
  }

  dateOf(row) {
    return row.date ?? this.dayOf(this.liftOf(row))?.date;
  }

  // The operations that delete a row and all that it holds.
  deletionsOf(kind, row) {
    const [inner, held] = { day: ["lift", this.liftsOf], lift: ["catch", this.catchesOf] }[kind] ?? [];
    const first = inner ? held.call(this, row).flatMap((part) => this.deletionsOf(inner, part)) : [];
    return [...first, erase(kind, row)];
  }
}
