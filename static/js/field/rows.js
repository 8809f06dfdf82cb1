// Days, lifts and catches: the server's copy with the unsent operations laid over it.
import { FIELD_DEFAULTS } from "./server-rules.js";

export const LISTS = { day: "days", lift: "lifts", catch: "catches" };
// Past this many marks, the combinations are too many to show before one is seen.
const MOST_MARKS_COMBINED = 3;
const MOST_MARKS_ON_REQUEST = 6;

// crypto.randomUUID is missing on plain HTTP.
export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 15) | 64;
  bytes[8] = (bytes[8] & 63) | 128;
  const hex = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export const splitMarks = (marks) => marks.split("+").map((code) => code.trim()).filter(Boolean);
export const joinMarks = (codes) => [...new Set(codes)].sort().join("+");
export const defaultMarkGiven = (dayMark, marks) => (splitMarks(marks).includes(dayMark) ? "" : dayMark);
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
export const resolve = (conflict, keep) => ({ id: newId(), action: "resolve", row: conflict, values: { keep } });

export function update(kind, { id, ...base }, wanted) {
  const values = Object.fromEntries(Object.entries(wanted).filter(([name, value]) => base[name] !== value));
  return { id: newId(), kind, action: "update", row: id, base, values };
}

export class Rows {
  constructor(copy, queue) {
    this.copy = copy;
    for (const [kind, list] of Object.entries(LISTS)) {
      this[kind] = new Map(copy[list].map((row) => [row.id, row]));
    }
    for (const { operation } of queue) this.apply(operation);
  }

  apply({ kind, action, row: id, base, values }) {
    if (action === "resolve") return;
    if (kind === "day") id = this.copy.aliases[id] ?? id;
    if (action === "delete") return void this[kind].delete(id);
    const before = this[kind].get(id);
    const row = { ...FIELD_DEFAULTS[kind], ...base, ...before, ...values, id };
    if (kind === "lift") row.day = this.copy.aliases[row.day] ?? row.day;
    const size = row.length ?? row.size ?? null;
    if (size !== null) row.size = sizeGroup(size, this.copy.survey.size_width);
    this[kind].set(id, row);
    if (kind === "day" && before && before.mark !== row.mark) this.#changeMark(before, row.mark);
  }

  // As on the server, a day's new mark goes to the fish that got the old one.
  #changeMark(day, mark) {
    for (const row of this.catch.values()) {
      const released = row.fate === "released" && this.lift.get(row.lift)?.day === day.id;
      if (released && row.mark_given === defaultMarkGiven(day.mark, row.marks)) {
        this.catch.set(row.id, { ...row, mark_given: defaultMarkGiven(mark, row.marks) });
      }
    }
  }

  get days() {
    return [...this.day.values()].sort((a, b) => (a.date + a.period).localeCompare(b.date + b.period));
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
