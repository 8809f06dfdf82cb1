// The board's counts, worked out on the device. tests/shared_rules holds them to the server's rules.
import { catchesDecline } from "./depletion.js";
import { assignOccasions, compare } from "./occasions.js";
import { bySize, groupBy, splitMarks, total } from "./rows.js";
import { traitsOf } from "./server-rules.js";
import { REPEAT, TAG, resolveTags } from "./tags.js";
import { apportion } from "./unmeasured-fish.js";

// Which recaptures make a two-sample estimate, as in surveys/services/analysis/marking_and_recapture.py.
function secondSample(occasions, fish, survey) {
  const given = occasions.map(() => new Set());
  for (const row of fish) if (row.occasion && row.mark_given && row.fate !== "dead") given[row.occasion.index].add(row.mark_given);
  const start = occasions.find((occasion) => occasion.period === "recapture")?.index ?? occasions.length;
  const codes = (sets) => sets.flatMap((set) => [...set]);
  const first = new Set(codes(given.slice(0, start)));
  const planned = survey.marks.filter((mark) => mark.period === "recapture").map((mark) => mark.code);
  const second = new Set([...codes(given.slice(start)), ...planned, REPEAT].filter((code) => !first.has(code)));
  const last = given.findIndex((set, index) => index >= start && [...set].some((code) => first.has(code)));
  return (row) => row.occasion.period === "recapture" && (last < 0 || row.occasion.index <= last) && !row.own.some((code) => second.has(code));
}

export function countProgress(rows) {
  const { survey } = rows.copy;
  const traits = traitsOf(survey);
  const { occasions, fish: recorded } = assignOccasions(rows);
  const codes = new Set([...survey.marks.map((mark) => mark.code), TAG, REPEAT]);
  const fish = apportion(resolveTags(recorded, survey), codes)
    .map((row) => ({ ...row, sex: survey.split_by_sex ? row.sex : "", own: splitMarks(row.marks).filter((code) => codes.has(code)) }))
    .filter((row) => row.occasion || row.own.length);
  const counts = traits.counts_second_sample_only ? secondSample(occasions, fish, survey) : () => true;
  const inOrder = occasions.every(({ pass }) => !pass) || occasions.every(({ pass, index }) => pass === index + 1);
  const groups = [...groupBy(fish, (row) => `${row.species}\0${row.sex}\0${row.size}`).values()].map((own) => {
    const { species, size, sex } = own[0];
    const caught = own.filter((row) => row.occasion);
    const unmarked = caught.filter((row) => !row.own.length);
    const newlyMarked = total(unmarked.filter((row) => row.fate === "released" && row.mark_given));
    const gone = total(own.filter((row) => row.own.length && row.fate !== "released"));
    const recaptured = caught.filter((row) => row.own.length && counts(row));
    // An apportioned recapture says nothing of its size, so it does not count toward the target.
    const unsized = traits.uses_marks ? total(recaptured.filter((row) => row.shared)) : 0;
    const recaptures = total(recaptured) - unsized;
    const passes = occasions.map(() => 0);
    for (const row of unmarked) passes[row.occasion.index] += row.count;
    const met = traits.has_passes
      ? inOrder && catchesDecline(passes, survey.convention)
      : !traits.gives_estimate || recaptures >= survey.recapture_target;
    const shared = total(own.filter((row) => row.shared));
    return { species, size, sex, caught: total(caught), marked: Math.max(newlyMarked - gone, 0), recaptures, passes, met, shared, unsized };
  });
  return groups.sort((a, b) => compare(a.species.toLowerCase(), b.species.toLowerCase()) || compare(a.sex, b.sex) || bySize(a.size, b.size));
}
