// What a person must look at before a survey's counts can be trusted.
import { enteredAt, groupBy } from "./rows.js";
import { SAME_PASS, traitsOf } from "./server-rules.js";

// As in surveys/services/survey_data/doubts.py: two nets in one pass are not two sites.
const NET = /\b(net|trap|fyke|haul|anode|boat)\b/i;

export const netOf = ({ place }) => (NET.test(place) ? place.toLowerCase() : "");
export const withSamePassNote = (notes) => (notes.includes(SAME_PASS) ? notes : `${notes}\n${SAME_PASS}`.trim());

// Conflicts that this device has not answered yet.
export function openConflicts({ copy, queue }) {
  if (!copy.waiting.length) return [];
  const answered = new Set(queue.map((entry) => entry.operation.row));
  return copy.waiting.filter((entry) => entry.outcome === "conflict" && !answered.has(entry.id));
}

// For each pass that a device entered again with no word that it should add up, its lifts.
export function doubledPasses({ rows, survey }) {
  if (!traitsOf(survey).has_passes || survey.locked) return [];
  const unexplained = [...rows.lift.values()].filter((lift) => lift.pass_number && !lift.notes.includes(SAME_PASS));
  return [...groupBy(unexplained, (lift) => `${lift.pass_number} ${netOf(lift)}`).values()].filter((lifts) => lifts.length > 1 && lifts.some(enteredAt));
}

export function countProblems(localSurvey) {
  const refusedRows = new Set(localSurvey.refused.map((entry) => entry.operation.row));
  return refusedRows.size + openConflicts(localSurvey).length + doubledPasses(localSurvey).length + (localSurvey.copy.start?.refusal ? 1 : 0);
}
