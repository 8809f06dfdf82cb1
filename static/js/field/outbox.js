// What is unsent, refused or in conflict, and what to do about each.
import { saveCatchFile } from "./catch-file.js";
import { openCatchForm } from "./catch-form.js";
import { openDayForm } from "./day-form.js";
import { OFFLINE_TEXT, device, safariWarning } from "./device.js";
import { askToConfirm, openForm } from "./dialog.js";
import { button, el, notice, redrawOnChange } from "./dom.js";
import { checkLift, liftField, remove } from "./forms.js";
import { dateLabel, entryCount, fishCount, joinParts, liftLabel, rowLabel, timeLabel } from "./labels.js";
import { openLiftForm } from "./lift-form.js";
import { doubledPasses, openConflicts, withSamePassNote } from "./problems.js";
import { enteredAt, groupBy, resolve, total, update } from "./rows.js";
import { openRenameForm, openSiteForm } from "./site-form.js";
import { storedSurveys } from "./stored-surveys.js";
import { stateBadges, summarise } from "./survey-list.js";

const MOST_SHOWN = 30;
const VERBS = { create: "", update: "Change: ", mend: "Mend: ", delete: "Delete: " };

export function failureText({ failure, localSurvey }) {
  const { user: { name }, start } = localSurvey.copy;
  return {
    offline: "The server cannot be reached.",
    signed_out: "Your sign-in has expired.",
    wrong_user: `Someone else is signed in. These entries are ${name}'s, and wait until ${name} signs in.`,
    not_member: `Whoever is signed in is not a member of ${start ? "the survey that this site copies" : "this survey"}. These entries are ${name}'s: sign in as ${name}, or ask to be added.`,
  }[failure.code] ?? failure.message;
}

function describe({ kind, action, row, base, values }, localSurvey) {
  if (action === "resolve") return `Keep the ${values.keep} value of a conflict`;
  if (action === "target") return `Make ${values.species} a target`;
  return VERBS[action] + rowLabel(kind, localSurvey.rows[kind].get(row) ?? { size: null, count: 1, ...base, ...values }, localSurvey);
}

function openMoveForm(entryState, catches) {
  openForm({
    title: `Move ${entryCount(catches.length)}`,
    fields: [liftField(entryState.localSurvey)],
    action: "Move",
    async save({ lift }) {
      checkLift(entryState.localSurvey, lift);
      await entryState.write(() => catches.map((row) => update("catch", row, { lift })), "A move to another lift");
      entryState.sync.run({ retry: true });
    },
  });
}

function refusedCard(entryState, entries) {
  const { localSurvey } = entryState;
  const current = ({ kind, action, row }) => !["delete", "mend"].includes(action) && localSurvey.rows[kind]?.get(row);
  const mend = ({ kind }, row) => ({ day: () => openDayForm(entryState, row), lift: () => openLiftForm(entryState, localSurvey.rows.dayOf(row), row), catch: () => openCatchForm(entryState, row) })[kind]();
  const discard = async (operation) => {
    // A day or lift that never reached the server takes its fish with it.
    if (operation.action === "create" && current(operation)) return remove(entryState, operation.kind, current(operation)).catch(() => {});
    if (await askToConfirm(`“${describe(operation, localSurvey)}” will never be sent.`, "Discard")) await localSurvey.discard(operation.row);
  };
  const catches = () => entries.filter(({ operation }) => operation.kind === "catch").map(({ operation }) => current(operation)).filter((row) => row?.lift);
  return el("section.card", {},
    el("p.field-error", {}, entries[0].refusal),
    catches().length > 1 && button(`Move all ${catches().length} to another lift`, () => openMoveForm(entryState, catches())),
    entries.slice(0, MOST_SHOWN).map(({ operation }) => el("div.entry", {},
      el("span", {}, describe(operation, localSurvey)),
      el("div.actions", {}, current(operation) && button("Mend", () => mend(operation, current(operation))), button("Discard", () => discard(operation), "danger")))),
    entries.length > MOST_SHOWN && el("p.hint", {}, `And ${entries.length - MOST_SHOWN} more.`));
}

function conflictCard(entryState, conflict) {
  const keep = (which) => entryState.write(() => [resolve(conflict.id, which)], "A choice in a conflict").catch(() => {});
  return el("section.card", {},
    el("p", {}, el("b", {}, conflict.message)),
    el("p", {}, `${conflict.by} entered: ${conflict.what}`),
    el("div.actions", {}, button("Keep what is stored", () => keep("stored")), button(`Use ${conflict.by}'s entry`, () => keep("offered"))));
}

function doubledPassCard(entryState, lifts) {
  const { rows, survey } = entryState.localSurvey;
  const addUp = () => entryState.write(() => lifts.slice(1).map(([lift]) => update("lift", lift, { notes: withSamePassNote(lift.notes) })), "A note on a pass").catch(() => {});
  const begun = (lift) => (enteredAt(lift) ? `begun ${timeLabel(enteredAt(lift))}` : dateLabel(rows.dayOf(lift).date));
  return el("section.card", {},
    el("p", {}, el("b", {}, `Pass ${lifts[0][0].pass_number} was entered ${lifts.length === 2 ? "twice" : `${lifts.length} times`}, and the fish are being added up.`)),
    lifts.map(([lift, fish]) => el("div.entry", {},
      el("span", {}, `${joinParts(liftLabel(lift, survey), lift.crew, begun(lift))}: `, el("b", {}, fishCount(fish))),
      el("div.actions", {},
        button("Another site", () => openSiteForm(entryState, { moving: lift })),
        button("Correct or delete", () => openLiftForm(entryState, rows.dayOf(lift), lift))))),
    el("div.actions", {}, button("One pass: add them up", addUp)));
}

const refusedSiteCard = (entryState, refusal) => el("section.card", {},
  el("p.field-error", {}, refusal),
  el("p", {}, "Its fish are safe on this device, and you can go on fishing. They are sent once the site is accepted."),
  el("div.actions", {},
    button("Rename the site", () => openRenameForm(entryState), "primary"),
    button("Save its fish as a file", () => saveCatchFile(entryState.localSurvey, { unsentOnly: false }))));

const otherSurveyCard = (summary) => el("section.card", {},
  el("p", {}, el("b", {}, summary.name), " ", stateBadges(summary)),
  summary.failure && el("p", {}, summary.failure),
  el("div.actions", {},
    el("a.button", { href: summary.address }, "Open"),
    summary.unsent > 0 && button("Save a catch file", () => saveCatchFile(storedSurveys.find(summary.key).localSurvey, { unsentOnly: true }))));

export function outboxScreen(entryState) {
  const { localSurvey, sync } = entryState;
  const [state, problems, others, rest] = [el("div", { role: "status" }), el("div"), el("div"), el("div")];
  const drawState = redrawOnChange(state, (unsent, at, failure, busy) => [
    el("p", {}, el("b", {}, unsent ? `${entryCount(unsent)} unsent, and kept on this device.` : "Everything is sent."), at && ` Last synced ${at}.`, busy && " Syncing…"),
    failure && notice("warning", failure),
    unsent > 0 && safariWarning(),
  ]);
  const drawOthers = redrawOnChange(others, (summaries) => summaries.length > 0 && [el("h3", {}, "In other surveys"), summaries.map(otherSurveyCard)]);
  const drawProblems = redrawOnChange(problems, (refusal, doubled, refused, conflicts, held) => [
    refusal && [el("h3", {}, "The server refused this site"), refusedSiteCard(entryState, refusal)],
    doubled.length > 0 && [el("h3", {}, "One pass, or two?"), doubled.map((lifts) => doubledPassCard(entryState, lifts))],
    conflicts.length > 0 && [el("h3", {}, "Two values: choose one"), conflicts.map((conflict) => conflictCard(entryState, conflict))],
    refused.length > 0 && [el("h3", {}, "Refused by the server"),
      [...groupBy(refused, ({ refusal, operation }) => `${refusal}/${operation.values?.lift}`).values()].map((entries) => refusedCard(entryState, entries))],
    held && notice("warning", "Some entries came after the survey was approved. The server holds them for the biologist."),
  ]);
  const drawRest = redrawOnChange(rest, (latest, unsent, offline, kept, path) => [
    latest.length > 0 && el("details.card", {}, el("summary", {}, unsent > latest.length ? `The last ${latest.length} unsent` : "What is unsent"),
      el("ul", {}, latest.map((text) => el("li", {}, text)))),
    el("h3", {}, "Save this survey as a catch file"),
    el("div.actions", {},
      button("Unsent fish", () => saveCatchFile(localSurvey, { unsentOnly: true }), "", { disabled: !unsent }),
      button("Whole survey", () => saveCatchFile(localSurvey, { unsentOnly: false }))),
    el("p.hint", {}, "A spare copy. The entries stay here and still sync. Only the whole survey shows a deletion."),
    el("h3", {}, "This device"),
    el("p", {}, OFFLINE_TEXT[offline]),
    el("p", {}, kept ? "✓ The browser will not clear the entries to make room." : "△ The browser may clear its storage if the device runs out of room. Installing the page (Add to Home Screen) makes that less likely."),
    el("div.actions", {}, device.install && button("Install", () => device.install.prompt()), path && el("a.button", { href: path }, "Open the full survey")),
    el("p.hint", {}, `Entering as ${localSurvey.copy.user.name}.`),
  ]);
  return {
    node: el("div.page", {}, el("div.title-row", {}, el("h2", {}, "Sync"), button("Sync now", () => storedSurveys.syncAll(), "primary")), state, problems, others, rest),
    refresh() {
      const { queue, copy } = localSurvey;
      const refused = [...groupBy(localSurvey.refused, (entry) => entry.operation.row).values()].map(([first]) => first);
      const doubled = doubledPasses(localSurvey).map((lifts) => lifts.map((lift) => [lift, total(localSurvey.rows.catchesOf(lift))]));
      const withFailure = (other) => ({ ...summarise(other), failure: other.failure && other.failure.code !== "offline" && failureText(other) });
      drawState(storedSurveys.unsent, !copy.start && timeLabel(copy.synced_at), sync.failure?.code === "offline" && failureText(sync), storedSurveys.syncs.some(({ busy }) => busy));
      drawOthers(storedSurveys.syncs.filter((other) => other !== sync).map(withFailure).filter((summary) => summary.unsent || summary.problems));
      drawProblems(copy.start?.refusal, doubled, refused, openConflicts(localSurvey), copy.waiting.some((entry) => entry.outcome === "held"));
      drawRest(queue.slice(-MOST_SHOWN).reverse().map(({ operation }) => describe(operation, localSurvey)), queue.length, device.offline, device.kept, !copy.start && sync.path, Boolean(device.install));
    },
  };
}
