// What is unsent, refused or in conflict, and what to do about each.
import { saveCatchFile } from "./catch-file.js";
import { OFFLINE_TEXT, device } from "./device.js";
import { askToConfirm, openForm } from "./dialog.js";
import { button, el, notice, redrawOnChange } from "./dom.js";
import { checkLift, liftField, openCatchForm, openDayForm, openLiftForm, remove } from "./forms.js";
import { countWithNoun, rowLabel, timeLabel } from "./labels.js";
import { groupBy, resolve, update } from "./rows.js";

const MOST_SHOWN = 30;
const VERBS = { create: "", update: "Change: ", delete: "Delete: " };
export const entryCount = (number) => countWithNoun(number, "entry", "entries");

// Conflicts that this device has not answered yet.
export function openConflicts({ copy, queue }) {
  if (!copy.waiting.length) return [];
  const answered = new Set(queue.map((entry) => entry.operation.row));
  return copy.waiting.filter((entry) => entry.outcome === "conflict" && !answered.has(entry.id));
}

export function failureText({ failure, localSurvey }) {
  return {
    offline: "The server cannot be reached.",
    signed_out: "Your sign-in has expired.",
    wrong_user: `Someone else is signed in. These entries are ${localSurvey.copy.user.name}'s, and wait until ${localSurvey.copy.user.name} signs in.`,
  }[failure.code] ?? failure.message;
}

function describe({ kind, action, row, base, values }, localSurvey) {
  if (action === "resolve") return `Keep the ${values.keep} value of a conflict`;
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
  const current = ({ kind, action, row }) => action !== "delete" && localSurvey.rows[kind]?.get(row);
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

export function outboxScreen(entryState) {
  const { localSurvey, sync } = entryState;
  const [state, problems, rest] = [el("div", { role: "status" }), el("div"), el("div")];
  const drawState = redrawOnChange(state, (unsent, at, failure, busy) => [
    el("p", {}, el("b", {}, unsent ? `${entryCount(unsent)} unsent, and kept on this device.` : "Everything is sent."), ` Last synced ${at}.`, busy && " Syncing…"),
    failure && notice("warning", failure),
  ]);
  const drawProblems = redrawOnChange(problems, (refused, conflicts, held) => [
    conflicts.length > 0 && [el("h3", {}, "Two values: choose one"), conflicts.map((conflict) => conflictCard(entryState, conflict))],
    refused.length > 0 && [el("h3", {}, "Refused by the server"),
      [...groupBy(refused, ({ refusal, operation }) => `${refusal}/${operation.values?.lift}`).values()].map((entries) => refusedCard(entryState, entries))],
    held && notice("warning", "Some entries came after the survey was approved. The server holds them for the biologist."),
  ]);
  const drawRest = redrawOnChange(rest, (latest, unsent, offline, kept) => [
    latest.length > 0 && el("details.card", {}, el("summary", {}, unsent > latest.length ? `The last ${latest.length} unsent` : "What is unsent"),
      el("ul", {}, latest.map((text) => el("li", {}, text)))),
    el("h3", {}, "Save a catch file"),
    el("div.actions", {},
      button("Unsent fish", () => saveCatchFile(localSurvey, { unsentOnly: true }), "", { disabled: !unsent }),
      button("Whole survey", () => saveCatchFile(localSurvey, { unsentOnly: false }))),
    el("p.hint", {}, "A spare copy. The entries stay here and still sync. Only the whole survey shows a deletion."),
    el("h3", {}, "This device"),
    el("p", {}, OFFLINE_TEXT[offline]),
    el("p", {}, kept ? "✓ The browser will not clear the entries to make room." : "△ The browser may clear its storage if the device runs out of room. Installing the page (Add to Home Screen) makes that less likely."),
    el("div.actions", {}, device.install && button("Install", () => device.install.prompt()), el("a.button", { href: sync.path }, "Open the full survey")),
    el("p.hint", {}, `Entering as ${localSurvey.copy.user.name}.`),
  ]);
  return {
    node: el("div.page", {}, el("div.title-row", {}, el("h2", {}, "Sync"), button("Sync now", () => sync.now(), "primary")), state, problems, rest),
    refresh() {
      const { queue, copy } = localSurvey;
      const refused = [...groupBy(localSurvey.refused, (entry) => entry.operation.row).values()].map(([first]) => first);
      drawState(queue.length, timeLabel(copy.synced_at), sync.failure?.code === "offline" && failureText(sync), sync.busy);
      drawProblems(refused, openConflicts(localSurvey), copy.waiting.some((entry) => entry.outcome === "held"));
      drawRest(queue.slice(-MOST_SHOWN).reverse().map(({ operation }) => describe(operation, localSurvey)), queue.length, device.offline, device.kept, Boolean(device.install));
    },
  };
}
