// The survey's days and lifts, and the fish of one lift.
import { button, el, redrawOnChange } from "./dom.js";
import { openCatchForm, openDayForm, openLiftForm } from "./forms.js";
import { catchLabel, countWithNoun, dateLabel, dayLabel, liftLabel, liftNoun } from "./labels.js";
import { groupBy, total } from "./rows.js";
import { traitsOf } from "./server-rules.js";
import { repeatedTags } from "./tags.js";
import { sharingNote } from "./tap.js";

const PAGE = 60;
const fishCount = (number) => countWithNoun(number, "fish", "fish");
const line = (text, aside, onclick, attributes) => el("li", {}, button([el("span", {}, text), " ", el("span", {}, aside)], onclick, "", attributes));

export function daysScreen(entryState) {
  const { localSurvey } = entryState;
  const node = el("div.page");
  const draw = redrawOnChange(node, (days, losses, survey, open) => [
    el("div.title-row", {}, el("h2", {}, "Days"), el("div.actions", {},
      button("Add a day", () => openDayForm(entryState), "primary"),
      days.length > 0 && !traitsOf(survey).has_passes && button("Record a loss", () => openCatchForm(entryState)))),
    days.length ? null : el("p.empty", {}, `No days yet. Add a day, then a ${liftNoun(survey)}, and start counting.`),
    el("div.board.days", {}, days.map(({ day, lifts }) => el("section.card", {},
      el("h3", {}, dayLabel(day)),
      el("ul.lines", {}, lifts.map(([lift, fish]) =>
        line(liftLabel(lift, survey), fishCount(fish), () => entryState.openLift(lift), { "aria-current": lift.id === open }))),
      el("div.actions", {},
        button(`Add a ${liftNoun(survey)}`, () => openLiftForm(entryState, day)),
        button("Edit day", () => openDayForm(entryState, day), "quiet"))))),
    losses.length > 0 && [el("h2", {}, "Losses outside the gear"),
      el("ul.lines.card", {}, losses.map((row) => line(catchLabel(row, survey), dateLabel(row.date), () => openCatchForm(entryState, row))))],
  ]);
  return {
    node,
    refresh() {
      const { rows } = localSurvey;
      const byLift = groupBy(rows.catches, (row) => row.lift);
      const days = rows.days.reverse().map((day) => ({ day, lifts: rows.liftsOf(day).map((lift) => [lift, total(byLift.get(lift.id) ?? [])]) }));
      draw(days, byLift.get(null) ?? [], localSurvey.survey, entryState.choices.lift);
    },
  };
}

export function listScreen(entryState) {
  const { localSurvey } = entryState;
  const node = el("div.page");
  let most = PAGE;
  const draw = redrawOnChange(node, (lines, more, totals, noun) => [
    el("div.actions", {},
      button(`Next ${noun}`, () => openLiftForm(entryState, entryState.day), "primary"),
      button(`Edit this ${noun}`, () => openLiftForm(entryState, entryState.day, entryState.lift))),
    totals.map((text) => el("p", {}, text)),
    lines.length
      ? [el("p.hint", {}, "Newest first. Choose a line to correct or delete it."),
        el("ul.lines.card", {}, lines.map(([row, state]) => line(catchLabel(row, localSurvey.survey), state, () => openCatchForm(entryState, row))))]
      : el("p.empty", {}, `No fish yet. A ${noun} that caught nothing still counts.`),
    more > 0 && button(`Show older (${more})`, () => {
      most += 5 * PAGE;
      entryState.changed();
    }),
  ]);
  return {
    node,
    refresh() {
      const fish = localSurvey.rows.catchesOf(entryState.lift).reverse();
      const queued = groupBy(localSurvey.queue, (entry) => entry.operation.row);
      const repeated = repeatedTags(localSurvey.rows);
      const state = ({ id }) => (queued.get(id)?.[0].refusal ? "✕ Refused" : repeated.has(id) ? "△ Duplicate" : queued.has(id) ? "Unsent" : "✓");
      const totals = [...groupBy(fish, (row) => row.species)].map(([name, own]) => `${name}: ${fishCount(total(own))}. ${sharingNote(own)}`);
      draw(fish.slice(0, most).map((row) => [row, state(row)]), fish.length - most, totals, liftNoun(localSurvey.survey));
    },
  };
}
