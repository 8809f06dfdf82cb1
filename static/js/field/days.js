// The survey's days and lifts, and the way to the next site.
import { openLossForm } from "./catch-form.js";
import { openDayForm } from "./day-form.js";
import { safariWarning } from "./device.js";
import { button, el, redrawOnChange } from "./dom.js";
import { catchLabel, dateLabel, dayLabel, fishCount, liftLabel, liftNoun } from "./labels.js";
import { openLiftForm } from "./lift-form.js";
import { groupBy, total } from "./rows.js";
import { HELP_URL, traitsOf } from "./server-rules.js";
import { openRenameForm, openSiteForm, removeEmptySite } from "./site-form.js";
import { storedSurveys } from "./stored-surveys.js";

const line = (text, aside, onclick, attributes) => el("li", {}, button([el("span", {}, text), " ", el("span", {}, aside)], onclick, "", attributes));

export function daysScreen(entryState) {
  const { localSurvey } = entryState;
  const node = el("div.page");
  const draw = redrawOnChange(node, (days, losses, survey, open, atRisk, isNewSite, isEmpty) => [
    el("div.title-row", {}, el("h2", {}, "Days"), el("div.actions", {},
      button("Add a day", () => openDayForm(entryState), "primary"),
      button("New site", () => openSiteForm(entryState)))),
    atRisk && safariWarning(),
    days.length ? null : el("p.empty", {}, `No days yet. Add a day, then a ${liftNoun(survey)}, and start counting.`),
    el("div.board.days", {}, days.map(({ day, lifts }) => el("section.card", {},
      el("h3", {}, dayLabel(day)),
      el("ul.lines", {}, lifts.map(([lift, fish]) =>
        line(liftLabel(lift, survey), fishCount(fish), () => entryState.openLift(lift), { "aria-current": lift.id === open }))),
      el("div.actions", {},
        button(`Add a ${liftNoun(survey)}`, () => openLiftForm(entryState, day)),
        button("Edit day", () => openDayForm(entryState, day), "quiet"))))),
    losses.length > 0 && [el("h2", {}, "Losses outside the gear"),
      el("ul.lines.card", {}, losses.map((row) => line(catchLabel(row, survey), dateLabel(row.date), () => openLossForm(entryState, row))))],
    days.length > 0 && !traitsOf(survey).has_passes && el("div.actions", {}, button("Record a loss", () => openLossForm(entryState))),
    isNewSite && el("div.actions", {},
      button("Rename this site", () => openRenameForm(entryState)),
      isEmpty && button("Remove this site", () => removeEmptySite(entryState), "danger")),
    el("div.actions", {}, el("a.button.quiet", { href: HELP_URL }, "Help")),
  ]);
  return {
    node,
    refresh() {
      const { rows } = localSurvey;
      const byLift = groupBy(rows.catches, (row) => row.lift);
      const days = rows.days.reverse().map((day) => ({ day, lifts: rows.liftsOf(day).map((lift) => [lift, total(byLift.get(lift.id) ?? [])]) }));
      draw(days, byLift.get(null) ?? [], localSurvey.survey, entryState.choices.lift, storedSurveys.unsent > 0, Boolean(localSurvey.copy.start), !rows.catch.size);
    },
  };
}
