// Whether the crew can stop. surveys/services/progress/verdict/rule.py is the same rule, and explains it.
import { countWithNoun, formatCount } from "./labels.js";
import { expectCatches, leslieMargin, projectCensus, projectMarking, projectRecaptureRun, projectRemoval, recaptureMargin, sum } from "./outlook.js";
import { traitsOf } from "./server-rules.js";

export const GOAL = 25;
const [USEFUL, WORTHWHILE_GAIN] = [50, 15];
const ROUGH = USEFUL + WORTHWHILE_GAIN;
const [DAYS_AHEAD, USUAL_MOST_PASSES, FAIR_TRIAL] = [7, 5, 3];
const [FEW_FISH, RECAPTURES_A_VISIT, END_OF_RUN, MOST_NAMED] = [30, 10, 0.1, 3];
const [ENOUGH_FISH, KEEP_FISHING, LITTLE_GAIN] = ["Enough fish", "Keep fishing", "Little more to gain"];
const [ANOTHER_PASS, KEEP_MARKING, ENOUGH_MARKED] = ["Make another pass", "Keep marking", "Enough marked"];
const SURVEY_WORDS = { [ENOUGH_FISH]: "You can stop", [ENOUGH_MARKED]: "Start the recapture run" };
// In the order in which a species decides the survey's verdict.
const STATES = ["check", "more", "enough", "rough", "poor", "none"];

const verdict = (state, words, reason) => ({ state, words, reason });
const listText = (items) => (items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items[0]);
const withMargin = (text, margin) => (margin < 100 ? `${text}: estimate good to ±${Math.max(margin, 1)}%` : text);
const tooFewFish = ({ caught }) => verdict("poor", "Too few fish", `Only ${caught} caught so far.`);
const isEnough = ({ margin, recaptures }, target) => margin <= GOAL && recaptures >= target;
const lookAhead = (projection, ahead) => Array.from({ length: ahead + 1 }, () => projection.next().value);

// The state and its reason, by what the rest of `course` would bring.
function weigh(course, counted, unit, early, target) {
  const [now, then] = [course[0], course.at(-1)];
  const more = (number) => countWithNoun(number, `more ${unit}`, unit === "pass" ? "more passes" : "more days");
  const [soFar, further] = [withMargin(counted, now.margin), more(course.length - 1)];
  const wait = course.findIndex((standing) => isEnough(standing, target));
  if (wait === 0) return ["enough", `${soFar}.`];
  if (wait > 0) return ["more", `${soFar}. About ${more(wait)} should do.`];
  if (then.margin <= USEFUL && now.margin - then.margin >= WORTHWHILE_GAIN) return ["more", `${soFar}. ${further} should bring ±${then.margin}%.`];
  if (early) return ["more", `${soFar}. It is too early to say how long.`];
  if (now.margin <= ROUGH) return ["rough", `${soFar}. ${further} would only bring ±${then.margin}%.`];
  return ["poor", `${soFar}. ${further} would not bring ±${USEFUL}%. ${unit === "day" ? "Add gear" : "Mark fish"} or stop.`];
}

function judgeRecaptures(counts, { traits, manual, target }) {
  const early = counts.samples.length < FAIR_TRIAL;
  if (!counts.samples.some((day) => day.marked && day.caught)) {
    return !early && counts.caught < FEW_FISH ? tooFewFish(counts) : verdict("more", KEEP_FISHING, `${formatCount(counts.atLarge)} marked, and no recaptures yet.`);
  }
  const runOnly = traits.counts_second_sample_only || (traits.has_periods && (manual || counts.gearChosen));
  const course = lookAhead((runOnly ? projectRecaptureRun : projectCensus)(counts, manual), DAYS_AHEAD);
  const { recaptures } = course[0];
  let soFar = recaptures ? countWithNoun(recaptures, "recapture") : "No recaptures";
  if (recaptures && recaptures < target) soFar = `${formatCount(recaptures)} of at least ${formatCount(target)} recaptures`;
  const [state, reason] = weigh(course, runOnly ? `${soFar} since marking ended` : soFar, "day", early, target);
  return verdict(state, { enough: ENOUGH_FISH, more: KEEP_FISHING, rough: LITTLE_GAIN, poor: "Too few recaptures" }[state], reason);
}

function judgeMarking(counts, { manual, target }) {
  const [marked, early] = [`${formatCount(counts.atLarge)} marked`, counts.samples.length < FAIR_TRIAL];
  if (!counts.samples.some((day) => day.recaptured)) {
    return !early && counts.caught < FEW_FISH ? tooFewFish(counts) : verdict("more", KEEP_MARKING, `${marked}, and no recaptures yet.`);
  }
  const course = lookAhead(projectMarking(counts, manual), DAYS_AHEAD);
  const [state, reason] = weigh(course, course[0].margin < 100 ? `${marked}. With a recapture run of as many` : marked, "day", early, target);
  return verdict(state, { more: KEEP_MARKING, poor: "Too few marked" }[state] ?? ENOUGH_MARKED, reason);
}

function judgeRemoval(counts, { target }) {
  const catches = counts.samples.map((pass) => pass.unmarked);
  if (!counts.passesInOrder) return verdict("check", "Check the passes", "A pass is missing, or has no number.");
  if (catches.length < 2) return verdict("more", ANOTHER_PASS, "An estimate takes at least two.");
  if (!sum(catches)) return tooFewFish(counts);
  const soFar = `Passes of ${listText(catches.map(formatCount))}`;
  const course = lookAhead(projectRemoval(catches), Math.max(USUAL_MOST_PASSES - catches.length, 1));
  const [state, reason] = weigh(course, soFar, "pass", catches.length < FAIR_TRIAL, target);
  if (state !== "enough" && expectCatches(catches).next().value < 1) return verdict("rough", LITTLE_GAIN, `${soFar}. Another would add very few.`);
  return verdict(state, { enough: ENOUGH_FISH, more: ANOTHER_PASS, rough: LITTLE_GAIN, poor: "Catches fall too slowly" }[state], reason);
}

function judgeCatchPerEffort(counts) {
  if (!counts.samples.some((day) => day.effort)) return verdict("check", "Enter the effort", "No lift has its nets or hours.");
  const margin = leslieMargin(counts.samples);
  const soFar = withMargin(`${formatCount(counts.caught)} fish taken`, margin);
  if (margin <= GOAL) return verdict("enough", ENOUGH_FISH, `${soFar}.`);
  if (counts.samples.length >= FAIR_TRIAL && counts.caught < FEW_FISH) return tooFewFish(counts);
  return verdict("more", KEEP_FISHING, `${soFar}. Catches must fall further.`);
}

function judgeVisit(counts, { target }) {
  const [visit, wanted] = [counts.samples.length, Math.max(target, RECAPTURES_A_VISIT)];
  if (visit === 1) return verdict("more", KEEP_MARKING, `${formatCount(counts.atLarge)} marked on the first of at least three visits.`);
  const { recaptured } = counts.samples.at(-1);
  if (recaptured < wanted) {
    return counts.caught < FEW_FISH ? tooFewFish(counts) : verdict("more", KEEP_FISHING, `${formatCount(recaptured)} of at least ${formatCount(wanted)} recaptures on this visit.`);
  }
  const caveat = visit === 2 ? "An estimate takes a third visit" : "The total may still be rough";
  return verdict("enough", "Enough for this visit", `${formatCount(recaptured)} recaptures on visit ${visit}. ${caveat}.`);
}

function judgeRun(counts, { target }) {
  const catches = counts.samples.filter((day) => day.period === "recapture").map((day) => day.caught);
  const recaptures = counts.secondRecaptured;
  const [soFar, tried] = [countWithNoun(recaptures, "recapture"), catches.length >= FAIR_TRIAL];
  if (tried && counts.caught < FEW_FISH) return tooFewFish(counts);
  if (!tried || Math.max(...catches.slice(-2)) > END_OF_RUN * Math.max(...catches)) return verdict("more", KEEP_FISHING, `${soFar}. Fish until the run is over.`);
  const margin = recaptureMargin(recaptures, Infinity, true);
  const reason = `${withMargin(soFar, margin)}. The run looks over.`;
  if (isEnough({ margin, recaptures }, target)) return verdict("enough", ENOUGH_FISH, reason);
  return margin <= ROUGH ? verdict("rough", LITTLE_GAIN, reason) : verdict("poor", "Too few recaptures", reason);
}

function judgeSpecies(counts, survey) {
  const traits = traitsOf(survey);
  const settings = { traits, manual: survey.convention === "manual", target: survey.recapture_target };
  if (!counts.caught) return verdict("none", "None caught", "There is nothing to judge yet.");
  if (!traits.gives_estimate) return verdict("none", "Counting only", "Stop when the planned lifts are done.");
  if (traits.has_passes) return judgeRemoval(counts, settings);
  if (traits.needs_effort) return judgeCatchPerEffort(counts);
  if (traits.is_open) return judgeVisit(counts, settings);
  if (traits.is_migration) return judgeRun(counts, settings);
  if (counts.samples.some((day) => day.recaptured > day.marked)) return verdict("check", "Check the counts", "A day has more recaptures than fish marked. Is a day or a boat missing?");
  if (traits.has_periods && counts.samples.every((day) => day.period !== "recapture")) return judgeMarking(counts, settings);
  return judgeRecaptures(counts, settings);
}

function judgeSurvey(caught) {
  if (!caught.length) return verdict("none", "No fish yet", "The verdict comes with the first catch.");
  const deciding = STATES.map((state) => caught.find((each) => each.verdict.state === state)).find(Boolean).verdict;
  const first = { ...deciding, words: SURVEY_WORDS[deciding.words] ?? deciding.words };
  if (caught.length === 1 || first.state === "none") return first;
  const name = (...states) => {
    const names = caught.filter((each) => states.includes(each.verdict.state)).map((each) => each.name);
    return names.length > MOST_NAMED ? `${names.length} species` : listText(names);
  };
  const short = name("rough", "poor");
  const reason = {
    check: `Something is amiss for ${name("check")}.`,
    more: `Not enough yet for ${name("more")}.`,
    enough: short ? `Enough for ${name("enough")}. More would do little for ${short}.` : "Every species caught has enough.",
  }[first.state];
  return { ...first, reason: reason ?? "More of the same would do little for any species." };
}

// Takes the target species as ledger.js counts them, and gives each its verdict, and the survey's.
export function judgeProgress(counted, survey) {
  const species = counted.map((each) => ({ ...each, verdict: judgeSpecies(each.counts, survey) }));
  return { species, verdict: judgeSurvey(species.filter((each) => each.counts.caught)) };
}
