// Counted fish shared over size groups by the measured, as in surveys/services/analysis/unmeasured_fish.py.
import { compare } from "./occasions.js";
import { groupBy, splitMarks, total } from "./rows.js";
import { tagKey } from "./tags.js";

// Where to look for measured fish, nearest first.
const scopes = ({ species, lift, gear, date }) =>
  (lift ? [[species, "lift", lift], [species, "gear", gear, date], [species, "gear", gear], [species]] : [[species]]).map((parts) => parts.join("\0"));

const FEWEST_RECAPTURES = 3;
const sumOf = (weights) => [...weights.values()].reduce((a, b) => a + b, 0);
const bySize = (weights) => [...weights].sort(([a], [b]) => a - b);

// Whole fish by largest remainder, with ties to the smaller size. `owed` carries earlier counts' fractions.
function shareByWeights(number, weights, owed) {
  const sum = sumOf(weights);
  const shares = bySize(weights).map(([size, weight]) => {
    owed.set(size, (owed.get(size) ?? 0) + ((number * weight) % sum) / sum);
    return { size, count: Math.floor((number * weight) / sum), due: Math.floor(owed.get(size) * 1e9 + 0.5) };
  });
  for (const part of [...shares].sort((a, b) => b.due - a.due).slice(0, number - total(shares))) {
    part.count += 1;
    owed.set(part.size, owed.get(part.size) - 1);
  }
  return shares.filter((part) => part.count);
}

// By what a count is, so that the order of entry changes no figure.
function compareCounts(a, b) {
  const [one, other] = [a, b].map(({ rows: [row], number, weights }) => [
    row.date, row.occasion?.pass ?? 0, row.period ?? "", row.gear ?? "", row.sex, row.marks, row.mark_given, row.fate,
    number, ...bySize(weights).flat()]);
  const at = one.findIndex((part, index) => part !== other[index]);
  return at < 0 || at >= other.length ? one.length - other.length : compare(one[at], other[at]);
}

function* splitAmongSizes(rows, places) {
  for (const row of [...rows].sort((a, b) => compare(a.tag, b.tag))) {
    for (let left = row.count; left; ) {
      const place = places.at(-1);
      const count = Math.min(left, place.count);
      left -= count;
      if (!(place.count -= count)) places.pop();
      yield { ...row, size: place.size, count, shared: true };
    }
  }
}

export function apportion(fish, codes) {
  const speciesOf = (rows) => new Set(rows.map((row) => row.species));
  const withLengths = speciesOf(fish.filter((row) => row.length));
  // Without lengths, the size groups serve once unsized fish are marked; for losses, those alone.
  const marked = fish.filter((row) => row.size === null && row.count && !withLengths.has(row.species)
    && (row.mark_given || splitMarks(row.marks).some((code) => codes.has(code))));
  const byGroup = speciesOf(marked);
  const inCatch = new Set([...withLengths, ...speciesOf(marked.filter((row) => row.lift))]);
  const kindOf = (row) => (splitMarks(row.marks).some((code) => codes.has(code)) ? "marked" : "unmarked");
  const within = (kind, row) => scopes(row).map((scope) => `${kind}\0${scope}`);
  const measured = new Map();
  for (const row of fish.filter((one) => one.length || (one.size !== null && one.count && byGroup.has(one.species)))) {
    for (const scope of [...within(kindOf(row), row), ...within("all", row)]) {
      const sizes = measured.get(scope) ?? measured.set(scope, new Map()).get(scope);
      sizes.set(row.size, (sizes.get(row.size) ?? 0) + row.count);
    }
  }
  const unsized = (row) => row.size === null && measured.has(`all\0${row.species}`) && (!row.lift || inCatch.has(row.species));
  const tagOf = (row) => `${row.species}\0${tagKey(row.tag)}`;
  // A tagged fish is apportioned once, and stays in that size group.
  const sightings = groupBy(fish.filter((row) => unsized(row) && row.tag), tagOf);
  const firsts = fish.filter((row) => unsized(row) && (!row.tag || sightings.get(tagOf(row))[0] === row));
  const kinds = groupBy(firsts, (row) => [row.lift ?? row.date, row.species, row.sex, row.marks, row.mark_given, row.fate].join("\n"));
  // The nearest fish of its own kind. A lost fish is any of those marked, which were unmarked when caught.
  const nearest = (row) => {
    const [kind, fewest] = row.lift && kindOf(row) === "marked" ? ["marked", FEWEST_RECAPTURES] : ["unmarked", 1];
    const found = (from) => within(from, row).map((scope) => measured.get(scope)).filter(Boolean);
    return found(kind).find((weights) => sumOf(weights) >= fewest) ?? found("all")[0];
  };
  const owed = new Map();
  const counts = [...kinds.values()].map((rows) => ({ rows, number: total(rows), weights: nearest(rows[0]) }));
  const dealt = counts.sort(compareCounts).flatMap(({ rows, number, weights }) => {
    const key = `${rows[0].species}\0${kindOf(rows[0])}`;
    return [...splitAmongSizes(rows, shareByWeights(number, weights, owed.get(key) ?? owed.set(key, new Map()).get(key)))];
  });
  const later = dealt.filter((row) => row.tag).flatMap((first) =>
    sightings.get(tagOf(first)).slice(1).map((row) => ({ ...row, size: first.size, sex: first.sex, shared: true })));
  return [...fish.filter((row) => !unsized(row)), ...dealt, ...later];
}
