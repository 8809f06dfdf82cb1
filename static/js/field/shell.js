// An open survey: what stays on show, and the screen in between.
import { alerts } from "./alerts.js";
import { boardScreen } from "./board.js";
import { daysScreen } from "./days.js";
import { device } from "./device.js";
import { button, el, fill, redrawOnChange } from "./dom.js";
import { EntryState } from "./entry-state.js";
import { listScreen } from "./fish-list.js";
import { gridScreen } from "./grid.js";
import { dayLabel, fishCount, formatCount, isoDate, liftLabel, liftNoun, surveyName, syncedLabel, waterName } from "./labels.js";
import { measureScreen } from "./measure.js";
import { outboxScreen } from "./outbox.js";
import { total } from "./rows.js";
import { openSpeciesForm } from "./species-form.js";
import { storedSurveys } from "./stored-surveys.js";
import { tapScreen } from "./tap.js";

const SCREENS = { days: daysScreen, tap: tapScreen, measure: measureScreen, grid: gridScreen, list: listScreen, board: boardScreen, sync: outboxScreen };
const TABS = { days: "Days", tap: "Tap", measure: "Measure", grid: "Grid", list: "List", board: "Board" };
const ENTRY_SCREENS = ["tap", "measure", "grid"];

function noSpeciesScreen(entryState) {
  const add = button("Add a species", () => openSpeciesForm(entryState), "primary");
  return { node: el("div.page", {}, el("p.empty", {}, "This survey has no species yet."), add), refresh() {} };
}

// Of the whole device, since fish of another survey are as easily lost.
function syncStatus({ localSurvey, sync }) {
  const { unsent, problems } = storedSurveys;
  const when = syncedLabel(localSurvey.copy);
  const elsewhere = unsent - localSurvey.unsent;
  if (problems) return [`△ ${formatCount(problems)} to check`, unsent ? `${formatCount(unsent)} unsent` : when, "trouble"];
  if (unsent) return [`${formatCount(unsent)} unsent`, elsewhere ? `${formatCount(elsewhere)} elsewhere` : when, "unsent"];
  return ["✓ All sent", when, sync.failure ? "unsent" : ""];
}

// It stays on show until `signal` is aborted.
export function showSurvey(root, sync, signal) {
  const { localSurvey } = sync;
  const entryState = new EntryState(localSurvey, sync);
  const warnings = alerts(entryState);
  const go = (screen) => entryState.choose({ screen, way: ENTRY_SCREENS.includes(screen) ? screen : entryState.choices.way });
  const [unsent, synced, fish] = [el("b"), el("small"), el("b")];
  const status = button([unsent, " ", synced], () => {
    go("sync");
    sync.run();
  }, "sync-status");
  const title = el("h1");
  // A new site's name and id can change while it is on show.
  const drawTitle = redrawOnChange(title, (section, site, name, address) => {
    document.title = `${surveyName(localSurvey.survey)} · fishtally`;
    history.replaceState(null, "", address);
    return [el("span", {}, section ?? site), " ", el("small", {}, section ? `${site}: ${name}` : name)];
  });
  const where = el("span");
  const place = button([where, " ", fish], () => go("days"), "place");
  const drawWhere = redrawOnChange(where, (site, lift, day, old) => [el("b", {}, el("span.site", {}, site), " ", el("span", {}, lift)), " ", el("span", {}, day, old && [" ", el("span.badge.short", {}, "△ not today")])]);
  const tabs = Object.entries(TABS).map(([value, label]) => button(label, () => go(value), "", { value }));
  const header = el("header", {},
    el("div.masthead", {}, el("a.back", { href: "#", "aria-label": "Surveys on this device" }, "‹"), title, status),
    place, warnings.node);
  const main = el("main", { id: "main" });
  const screens = new Map();
  let screen, frame;

  function refresh() {
    cancelAnimationFrame(frame);
    if (signal.aborted) return;
    const { lift, day } = entryState;
    let name = entryState.choices.screen in SCREENS ? entryState.choices.screen : "days";
    const inLift = [...ENTRY_SCREENS, "list"].includes(name);
    if (inLift && !lift) name = "days";
    const make = ENTRY_SCREENS.includes(name) && !entryState.species ? noSpeciesScreen : SCREENS[name];
    if (!screens.has(make)) screens.set(make, make(entryState));
    if (screen !== screens.get(make)) {
      screen = screens.get(make);
      fill(main, screen.node).scrollTop = 0;
      screen.start?.();
    }
    for (const tab of tabs) {
      tab.setAttribute("aria-current", tab.value === name && "page");
      tab.disabled = !lift && !["days", "board"].includes(tab.value);
    }
    [unsent.textContent, synced.textContent, status.dataset.state] = syncStatus(entryState);
    const site = localSurvey.survey.section ?? localSurvey.survey.site;
    header.className = ENTRY_SCREENS.includes(name) ? "entering" : "";
    if (lift) drawWhere(site, liftLabel(lift, localSurvey.survey), dayLabel(day), day.date !== isoDate());
    else drawWhere(site, `No ${liftNoun(localSurvey.survey)} is open`, "Choose or add one under Days", false);
    fish.textContent = lift ? fishCount(total(localSurvey.rows.catchesOf(lift))) : "";
    drawTitle(localSurvey.survey.section, waterName(localSurvey.survey), localSurvey.survey.name, localSurvey.address);
    warnings.refresh();
    screen.refresh();
  }

  fill(root, header, main, el("nav.ways", { "aria-label": "Field page" }, tabs));
  const refreshSoon = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(refresh);
  };
  entryState.addEventListener("change", refresh);
  for (const source of [storedSurveys, device]) source.addEventListener("change", refreshSoon, { signal });
  addEventListener("keydown", (event) => screen.onkeydown?.(event), { signal });
  addEventListener("beforeunload", (event) => {
    if (localSurvey.writes || entryState.unsaved.length || screen.holdsTyping?.()) event.preventDefault();
  }, { signal });
  signal.addEventListener("abort", () => (sync.onShow = false));
  sync.onShow = true;
  refresh();
  sync.run({ retry: true });
}
