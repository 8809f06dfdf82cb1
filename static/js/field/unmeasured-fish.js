// Counted fish shared over size groups by the measured, as in surveys/services/analysis/unmeasured_fish.py.
import { compare } from "./occasions.js";
import { groupBy, splitMarks, total } from "./rows.js";
import { tagKey } from "./tags.js";

// Where to look for measured fish, nearest first.
const scopes = ({ species, lift, gear, date }) =>
  (lift ? [[species, "lift", lift], [species, "gear", gear, date], [species, "gear", gear], [species]] : [[species]]).map((parts) => parts.join("\0"));

// Whole fish by largest remainder, with ties to the smaller size.
function shareByWeights(number, weights) {
  const sum = [...weights.values()].reduce((a, b) => a + b);
  const shares = [...weights].sort(([a], [b]) => a - b)
    .map(([size, weight]) => ({ size, count: Math.floor((number * weight) / sum), remainder: (number * weight) % sum }));
  for (const part of [...shares].sort((a, b) => b.remainder - a.remainder).slice(0, number - total(shares))) part.count += 1;
  return shares.filter((part) => part.count);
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
  const measured = new Map();
  for (const row of fish.filter((one) => one.length || (one.size !== null && one.count && byGroup.has(one.species)))) {
    for (const scope of scopes(row)) {
      const sizes = measured.get(scope) ?? measured.set(scope, new Map()).get(scope);
      sizes.set(row.size, (sizes.get(row.size) ?? 0) + row.count);
    }
  }
  const unsized = (row) => row.size === null && measured.has(row.species) && (!row.lift || inCatch.has(row.species));
  const tagOf = (row) => `${row.species}\0${tagKey(row.tag)}`;
  // A tagged fish is apportioned once, and stays in that size group.
  const sightings = groupBy(fish.filter((row) => unsized(row) && row.tag), tagOf);
  const firsts = fish.filter((row) => unsized(row) && (!row.tag || sightings.get(tagOf(row))[0] === row));
  const kinds = groupBy(firsts, (row) => [row.lift ?? row.date, row.species, row.sex, row.marks, row.mark_given, row.fate].join("\n"));
  const dealt = [...kinds.values()].flatMap((rows) => {
    const weights = measured.get(scopes(rows[0]).find((scope) => measured.has(scope)));
    return [...splitAmongSizes(rows, shareByWeights(total(rows), weights))];
  });
  const later = dealt.filter((row) => row.tag).flatMap((first) =>
    sightings.get(tagOf(first)).slice(1).map((row) => ({ ...row, size: first.size, sex: first.sex, shared: true })));
  return [...fish.filter((row) => !unsized(row)), ...dealt, ...later];
}
