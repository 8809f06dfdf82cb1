// The board's counts, worked out on the device. tests/shared_rules holds them to the server's rules.
import { assignOccasions, compare } from "./occasions.js";
import { bySize, groupBy, isTarget, splitMarks, total } from "./rows.js";
import { traitsOf } from "./server-rules.js";
import { REPEAT, TAG, resolveTags, tagKey } from "./tags.js";
import { apportion } from "./unmeasured-fish.js";

// Which recaptures make a two-sample estimate, as in surveys/services/analysis/marking_and_recapture.py.
function secondSample(occasions, fish, survey, gear) {
  const given = occasions.map(() => new Set());
  for (const row of fish) if (row.occasion && row.mark_given && row.fate !== "dead") given[row.occasion.index].add(row.mark_given);
  const start = occasions.find((occasion) => occasion.period === "recapture")?.index ?? occasions.length;
  const codes = (sets) => sets.flatMap((set) => [...set]);
  const first = new Set(codes(given.slice(0, start)));
  const planned = survey.marks.filter((mark) => mark.period === "recapture").map((mark) => mark.code);
  const second = new Set([...codes(given.slice(start)), ...planned, REPEAT].filter((code) => !first.has(code)));
  const last = given.findIndex((set, index) => index >= start && [...set].some((code) => first.has(code)));
  // Where other gear than the chosen one gave second marks too, a fish counts whenever it is caught.
  const replaced = gear && fish.some((row) => row.period === "recapture" && row.gear !== gear && row.mark_given);
  const isRepeat = (row) => row.own[replaced ? "every" : "some"]((code) => second.has(code));
  return (row) => row.occasion.period === "recapture" && (last < 0 || row.occasion.index <= last) && !isRepeat(row);
}

// Which recaptures a migration counts, as in surveys/services/analysis/designs/stratified.py.
function recoverySample(fish) {
  const marked = fish.filter((row) => row.occasion && row.mark_given);
  const released = marked.filter((row) => row.period !== "recapture");
  const codes = (rows) => new Set(rows.filter((row) => row.fate !== "dead").map((row) => row.mark_given));
  const [first, given, clips] = [codes(released), codes(marked), new Set(released.filter((row) => !row.tag).map((row) => row.mark_given))];
  const tagOf = (row) => `${row.species}\0${tagKey(row.tag)}`;
  const tags = new Set(released.filter((row) => row.tag && !row.own.length && row.fate === "released").map(tagOf));
  return (row) => row.period === "recapture" && (tags.has(tagOf(row)) || row.own.some((code) => clips.has(code))) && !row.own.some((code) => given.has(code) && !first.has(code));
}

const isNewlyMarked = (row) => row.occasion && !row.own.length && row.fate === "released" && row.mark_given;
const isMarkGone = (row) => row.own.length && row.fate !== "released";
const markedAtLarge = (fish) => Math.max(total(fish.filter(isNewlyMarked)) - total(fish.filter(isMarkGone)), 0);

// The gear whose effort is known on the most occasions, as in surveys/services/analysis/designs/catch_effort.py.
function usualGear(occasions) {
  const uses = groupBy(occasions.flatMap(({ lifts }) => [...new Set(lifts.filter((lift) => lift.effort).map((lift) => lift.gear))].sort()), (gear) => gear);
  return [...uses].sort(([, a], [, b]) => b.length - a.length)[0]?.[0];
}

// One species on each occasion, as in surveys/services/progress/verdict/counts.py.
function countSamples(fish, sampled, gear) {
  const byOccasion = groupBy(fish.filter((row) => row.sampled), (row) => row.occasion.index);
  const changes = fish.filter((row) => isNewlyMarked(row) || isMarkGone(row));
  return sampled.map(({ index, date, period, lifts }) => {
    const caught = byOccasion.get(index) ?? [];
    const unmarked = caught.filter((row) => !row.own.length);
    const measured = lifts.filter((lift) => lift.effort && lift.gear === gear);
    return {
      period,
      marked: markedAtLarge(changes.filter((row) => (row.occasion ? row.occasion.index < index : row.date <= date))),
      caught: total(caught),
      unmarked: total(unmarked),
      recaptured: total(caught) - total(unmarked),
      newlyMarked: total(unmarked.filter(isNewlyMarked)),
      effort: measured.reduce((sum, lift) => sum + lift.effort, 0),
      gearCatch: total(unmarked.filter((row) => measured.some((lift) => lift.id === row.lift))),
    };
  });
}

function countGroup(fish, sampled, isRecapture, traits) {
  const { species, size, sex } = fish[0];
  const caught = fish.filter((row) => row.sampled);
  const recaptured = caught.filter((row) => row.own.length && isRecapture(row));
  // An apportioned recapture says nothing of its size, so it is shown apart.
  const unsized = traits.uses_marks ? total(recaptured.filter((row) => row.shared)) : 0;
  const unmarked = groupBy(caught.filter((row) => !row.own.length), (row) => row.occasion.index);
  const passes = sampled.map(({ index }) => total(unmarked.get(index) ?? []));
  const shared = total(fish.filter((row) => row.shared));
  return { species, size, sex, caught: total(caught), marked: markedAtLarge(fish), recaptures: total(recaptured) - unsized, passes, shared, unsized };
}

// The target species with their counts and size groups, and the catch of the others.
// `choices` are the biologist's, as the server's last board gave them.
export function countProgress(rows, choices = {}) {
  const { survey } = rows.copy;
  const traits = traitsOf(survey);
  const { occasions, fish: recorded } = assignOccasions(rows, undefined, choices.occasions ?? "");
  const aside = new Set(choices.set_aside);
  const sampled = occasions.map((each) => ({ ...each, lifts: each.lifts.filter((lift) => !aside.has(lift.id)) })).filter(({ lifts }) => lifts.length);
  const codes = new Set([...survey.marks.map((mark) => mark.code), TAG, REPEAT]);
  const fish = apportion(resolveTags(recorded, survey), codes)
    .map((row) => ({ ...row, sex: survey.split_by_sex ? row.sex : "", own: splitMarks(row.marks).filter((code) => codes.has(code)), sampled: row.occasion && !aside.has(row.lift) }))
    // A fish with its visit's own mark was counted when it got that mark.
    .filter((row) => (row.occasion ? !row.own.includes(row.occasion.ownMark) : row.own.length));
  const inSecondSample = traits.is_migration ? recoverySample(fish) : secondSample(occasions, fish, survey, choices.gear);
  const isRecapture = traits.counts_second_sample_only || traits.is_migration || (traits.has_periods && choices.gear) ? inSecondSample : () => true;
  const passesInOrder = occasions.every(({ pass }) => !pass) || occasions.every(({ pass, index }) => pass === index + 1);
  const gear = traits.needs_effort ? choices.gear || usualGear(sampled) : undefined;
  const byName = ([a], [b]) => compare(a.toLowerCase(), b.toLowerCase());
  const found = groupBy(fish, (row) => row.species);
  const species = [...new Map([...(survey.targets ?? []).map((name) => [name, []]), ...found])].filter(([name]) => isTarget(survey, name)).sort(byName).map(([name, own]) => {
    const caught = own.filter((row) => row.sampled);
    const secondRecaptured = total(caught.filter((row) => row.own.length && inSecondSample(row)));
    const groups = [...groupBy(own, (row) => `${row.sex}\0${row.size}`).values()].map((rowsOfGroup) => countGroup(rowsOfGroup, sampled, isRecapture, traits));
    return {
      name,
      counts: { samples: countSamples(own, sampled, gear), caught: total(caught), atLarge: markedAtLarge(own), secondRecaptured, passesInOrder, gearChosen: Boolean(choices.gear) },
      groups: groups.sort((a, b) => compare(a.sex, b.sex) || bySize(a.size, b.size)),
    };
  });
  const others = groupBy(recorded.filter((row) => row.occasion && !isTarget(survey, row.species)), (row) => row.species);
  return { species, bycatch: [...others].sort(byName).map(([name, own]) => ({ name, count: total(own) })) };
}
