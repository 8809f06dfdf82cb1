// An open survey: what stays on show, and the screen in between.
import { alerts } from "./alerts.js";
import { boardScreen } from "./board.js";
import { daysScreen, listScreen } from "./days.js";
import { device } from "./device.js";
import { button, el, fill, redrawOnChange } from "./dom.js";
import { EntryState } from "./entry-state.js";
import { openSpeciesForm } from "./forms.js";
import { gridScreen } from "./grid.js";
import { countWithNoun, dayLabel, formatCount, isoDate, liftLabel, liftNoun, surveyName, timeLabel } from "./labels.js";
import { measureScreen } from "./measure.js";
import { openConflicts, outboxScreen } from "./outbox.js";
import { total } from "./rows.js";
import { Sync } from "./sync.js";
import { tapScreen } from "./tap.js";

const SCREENS = { days: daysScreen, tap: tapScreen, measure: measureScreen, grid: gridScreen, list: listScreen, board: boardScreen, sync: outboxScreen };
const TABS = { days: "Days", tap: "Tap", measure: "Measure", grid: "Grid", list: "List", board: "Board" };
const ENTRY_SCREENS = ["tap", "measure", "grid"];

function noSpeciesScreen(entryState) {
  const add = button("Add a species", () => openSpeciesForm(entryState), "primary");
  return { node: el("div.page", {}, el("p.empty", {}, "This survey has no species yet."), add), refresh() {} };
}

function syncStatus({ localSurvey, sync }) {
  const problems = new Set(localSurvey.refused.map((entry) => entry.operation.row)).size + openConflicts(localSurvey).length;
  const when = `synced ${timeLabel(localSurvey.copy.synced_at)}`;
  if (problems) return [`△ ${formatCount(problems)} to check`, localSurvey.queue.length ? `${formatCount(localSurvey.queue.length)} unsent` : when, "trouble"];
  if (localSurvey.queue.length) return [`${formatCount(localSurvey.queue.length)} unsent`, when, "unsent"];
  return ["✓ All sent", when, sync.failure ? "unsent" : ""];
}

export function showSurvey(root, localSurvey) {
  const sync = new Sync(localSurvey);
  const entryState = new EntryState(localSurvey, sync);
  const warnings = alerts(entryState);
  const go = (screen) => entryState.choose({ screen, way: ENTRY_SCREENS.includes(screen) ? screen : entryState.choices.way });
  const [unsent, synced, fish] = [el("b"), el("small"), el("b")];
  const status = button([unsent, " ", synced], () => {
    go("sync");
    sync.run();
  }, "sync-status");
  const where = el("span");
  const place = button([where, " ", fish], () => go("days"), "place");
  const drawWhere = redrawOnChange(where, (lift, day, old) => [el("b", {}, lift), " ", el("span", {}, day, old && [" ", el("span.badge.short", {}, "△ not today")])]);
  const tabs = Object.entries(TABS).map(([value, label]) => button(label, () => go(value), "", { value }));
  const main = el("main", { id: "main" });
  const screens = new Map();
  let screen, frame;

  function refresh() {
    cancelAnimationFrame(frame);
    const { lift, day } = entryState;
    let name = entryState.choices.screen in SCREENS ? entryState.choices.screen : "days";
    const inLift = [...ENTRY_SCREENS, "list"].includes(name);
    if (inLift && !lift) name = "days";
    const make = ENTRY_SCREENS.includes(name) && !entryState.species ? noSpeciesScreen : SCREENS[name];
    if (!screens.has(make)) screens.set(make, make(entryState));
    if (screen !== screens.get(make)) {
      const left = screen;
      screen = screens.get(make);
      left?.flush?.();
      fill(main, screen.node).scrollTop = 0;
      screen.start?.();
    }
    for (const tab of tabs) {
      tab.setAttribute("aria-current", tab.value === name && "page");
      tab.disabled = !lift && !["days", "board"].includes(tab.value);
    }
    [unsent.textContent, synced.textContent, status.dataset.state] = syncStatus(entryState);
    if (lift) drawWhere(liftLabel(lift, localSurvey.survey), dayLabel(day), day.date !== isoDate());
    else drawWhere(`No ${liftNoun(localSurvey.survey)} is open`, "Choose or add one under Days", false);
    fish.textContent = lift ? countWithNoun(total(localSurvey.rows.catchesOf(lift)), "fish", "fish") : "";
    warnings.refresh();
    screen.refresh();
  }

  document.title = `${surveyName(localSurvey.survey)} · fishtally`;
  fill(root,
    el("header", {},
      el("div.masthead", {}, el("a.back", { href: "#", "aria-label": "Surveys on this device" }, "‹"), el("h1", {}, surveyName(localSurvey.survey)), status),
      place, warnings.node),
    main,
    el("nav.ways", { "aria-label": "Field page" }, tabs));
  const refreshSoon = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(refresh);
  };
  entryState.addEventListener("change", refresh);
  for (const source of [localSurvey, sync, device]) source.addEventListener("change", refreshSoon);
  addEventListener("keydown", (event) => screen.onkeydown?.(event));
  addEventListener("online", () => sync.now());
  document.addEventListener("visibilitychange", () => (document.hidden ? screen.flush?.() : localSurvey.load().then(() => sync.run())));
  addEventListener("beforeunload", (event) => {
    screen.flush?.();
    if (localSurvey.writes || entryState.unsaved.length || screen.holdsTyping?.()) event.preventDefault();
  });
  refresh();
  sync.run({ retry: true });
}
