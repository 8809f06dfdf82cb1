// Tags as marks, by the rules of surveys/services/analysis/tags.py.
import { assignOccasions, compare } from "./occasions.js";
import { joinMarks, splitMarks } from "./rows.js";
import { traitsOf } from "./server-rules.js";

// Marks that stand for a tag, and for a tagged fish seen before in the recapture period.
export const TAG = "\0tag";
export const REPEAT = "\0repeat";
// By way of capitals, so that ß equals SS, as it does on the server.
export const tagKey = (tag) => tag.toUpperCase().toLowerCase();

// Lifts of one day have no order, so the row with fewer marks is how the fish arrived.
function mergeSightings(first, again) {
  if (splitMarks(again.marks).length < splitMarks(first.marks).length) [first, again] = [again, first];
  const { size, sex, length } = first.size === null ? again : first;
  return { ...first, size, sex, length, mark_given: first.mark_given || again.mark_given, fate: again.fate === "dead" ? "dead" : first.fate };
}

// A history is one fish's sightings, at most one an occasion.
function readHistories(tagged) {
  const [histories, unknownLosses, repeated, historyByTag] = [[], [], new Set(), new Map()];
  const date = (fish) => fish.occasion?.date ?? fish.date;
  const index = (fish) => fish.occasion?.index ?? 1e9;
  for (const fish of [...tagged].sort((a, b) => compare(date(a), date(b)) || index(a) - index(b))) {
    const key = `${tagKey(fish.tag)}\0${fish.species}`;
    const history = historyByTag.get(key);
    if (history && fish.occasion && history.at(-1).occasion === fish.occasion) {
      repeated.add(fish.id);
      history.push(mergeSightings(history.pop(), fish));
    } else if (history?.at(-1).fate === "released") history.push(fish);
    else if (fish.occasion) histories.push(historyByTag.set(key, [fish]).get(key));
    else if (!history && fish.marks) unknownLosses.push(fish);
  }
  return { histories, unknownLosses, repeated };
}

export const repeatedTags = (rows) => readHistories(assignOccasions(rows, (row) => row.tag).fish).repeated;

// The same fish, with the marks that their tags imply.
export function resolveTags(fish, survey) {
  const traits = traitsOf(survey);
  const { histories, unknownLosses } = readHistories(fish.filter((row) => row.tag));
  const clips = new Set(survey.marks.map((mark) => mark.code));
  const firstClips = new Set(fish.filter((row) => row.occasion && row.period !== "recapture").map((row) => row.mark_given));
  // A removal's fish are held until the last pass, unless one turns up again.
  const marking = traits.gives_estimate && (!traits.uses_depletion || histories.some((history) => history.slice(1).some((row) => row.occasion)));
  const markForTag = (occasion, carried) => {
    if (traits.has_periods && occasion.period === "recapture") return carried.some((code) => clips.has(code) && !firstClips.has(code)) ? "" : REPEAT;
    return marking && !carried.length ? TAG : "";
  };
  const withImpliedMarks = (history) => {
    // A fish must be recaptured in the group where it was marked.
    const group = { size: history.find((row) => row.size !== null)?.size ?? null, sex: history.find((row) => row.sex)?.sex ?? "" };
    let carried = [];
    return history.map((row) => {
      const seen = joinMarks([...splitMarks(row.marks), ...carried]);
      carried = [...carried, ...[...splitMarks(row.marks), ...splitMarks(row.mark_given)].filter((code) => clips.has(code))];
      const code = row.fate === "released" ? markForTag(row.occasion, carried) : "";
      if (code) carried.push(code);
      return { ...row, ...group, marks: seen, mark_given: row.mark_given || code };
    });
  };
  return [...fish.filter((row) => !row.tag), ...histories.flatMap(withImpliedMarks), ...unknownLosses];
}
