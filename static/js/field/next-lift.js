// What a new lift takes over from those before it, and the effort that its times give.
import { traitsOf } from "./server-rules.js";

const SECONDS_IN = [[/^(s|secs?|seconds?)$/, 1], [/^(mins?|minutes?)$/, 60], [/^(h|hrs?|hours?)$/, 3600], [/^(d|days?)$/, 86_400]];

const pick = (lift, ...names) => Object.fromEntries(names.filter((name) => lift?.[name]).map((name) => [name, lift[name]]));

// These go along to another site.
export const crewAndGear = (lift) => pick(lift, "gear", "crew", "volts", "settings");

// A removal's passes fish one reach, but each net stands elsewhere. The water changes overnight.
export function suggestLift({ rows, survey }, day, last) {
  const lifts = [...rows.lift.values()];
  const nextPass = Math.max(0, ...lifts.map((other) => other.pass_number ?? 0)) + 1;
  return {
    gear: survey.gear[0]?.name,
    ...crewAndGear(last),
    ...(rows.dayOf(last)?.date === day.date && pick(last, "conductivity")),
    ...(traitsOf(survey).has_passes && { pass_number: nextPass, ...pick(last, "place", "latitude", "longitude") }),
  };
}

// A net that is lifted again stands where it stood, and was set when it was last pulled.
export function suggestFromPlace({ rows }, { place, gear }) {
  const before = [...rows.lift.values()].findLast((lift) => place && lift.place.toLowerCase() === place.toLowerCase() && lift.gear === gear);
  const isPassive = before?.set_at && before.pulled_at && before.set_at.slice(0, 10) < before.pulled_at.slice(0, 10);
  return { ...pick(before, "latitude", "longitude"), ...(isPassive && { set_at: before.pulled_at }) };
}

// As in surveys/services/entry/rules.py. Null unless the gear's unit is a time.
export function effortFromTimes(setAt, pulledAt, unit) {
  if (!setAt || !pulledAt || pulledAt <= setAt) return null;
  const secondsBetween = (start, end) => (new Date(`${end}Z`) - new Date(`${start}Z`)) / 1000;
  const name = unit.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "").replace(/^net(?!s$)/, "");
  if (/^nights?$/.test(name)) return secondsBetween(...[setAt, pulledAt].map((time) => `${time.slice(0, 10)}T00:00`)) / 86_400 || null;
  const each = SECONDS_IN.find(([spelling]) => spelling.test(name))?.[1];
  return (each && Number((secondsBetween(setAt, pulledAt) / each).toFixed(4))) || null;
}
