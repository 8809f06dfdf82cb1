// What a tag, or the lack of one, means for the fish in hand.
import { dateLabel, joinParts, sizeLabel } from "./labels.js";
import { assignOccasions, compare } from "./occasions.js";
import { splitMarks } from "./rows.js";
import { tagKey } from "./tags.js";

const MOST_LINES = 4;

function describeSighting(row, { length_unit: unit, weight_unit: weightUnit }) {
  const size = row.length ?? row.size ?? null;
  const facts = joinParts(row.species, size !== null && sizeLabel(size, unit), row.weight && `${row.weight} ${weightUnit}`, row.mark_given && `given ${row.mark_given}`, { dead: "died", lost: "lost" }[row.fate]);
  return `${dateLabel(row.date ?? row.on)}${row.survey ? ` (${row.survey})` : ""}: ${facts}`;
}

export function describeTagHistory(tag, { localSurvey, lift, species }) {
  const same = (row) => tagKey(row.tag) === tagKey(tag);
  const { fish, places } = assignOccasions(localSurvey.rows, same);
  const now = places.get(lift.id).occasion;
  const earlier = localSurvey.copy.earlier_tags.filter(same);
  const seen = fish.sort((a, b) => compare(a.date, b.date));
  const lines = [...earlier.sort((a, b) => compare(a.on, b.on)).map((row) => describeSighting(row, row)), ...seen.map((row) => describeSighting(row, localSurvey.survey))];
  const withVerdict = (kind, verdict) => ({ kind, verdict, lines: lines.reverse().slice(0, MOST_LINES) });
  const own = seen.filter((row) => row.species === species);
  const before = own.filter((row) => (row.occasion ? row.occasion.index < now.index : row.date < now.date));
  if (own.some((row) => row.occasion === now)) return withVerdict("warning", `△ Duplicate tag: it counts once a ${now.pass ? "pass" : "day"}.`);
  if (seen.length && !own.length) return withVerdict("warning", "△ This tag was on another species.");
  if (before.some((row) => row.fate !== "released")) return withVerdict("warning", "△ This tag's fish is recorded as dead.");
  if (before.length) return withVerdict("success", "Known tag: a recapture.");
  return withVerdict("plain", earlier.length ? "A tag known only from other surveys." : "A tag new to this survey.");
}

// A missing tag is a lost one only where every fish that got the clip had a tag.
export function describeTagLoss({ localSurvey, species, marks }) {
  if (!marks) return null;
  const given = localSurvey.rows.catches.filter((row) => row.species === species && splitMarks(marks).includes(row.mark_given));
  if (!given.some((row) => row.tag)) return null;
  const verdict = given.every((row) => row.tag) ? "a recapture with tag loss." : "a recapture, with tag loss if it was tagged.";
  return { kind: "plain", verdict: `A clip and no tag: ${verdict}`, lines: [] };
}
