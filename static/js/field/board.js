// The progress board: this device's own counts, beside the server's last estimate and forecast.
import { el, notice, redrawOnChange } from "./dom.js";
import { countWithNoun, formatCount, sizeLabel, timeLabel } from "./labels.js";
import { countProgress } from "./ledger.js";
import { groupBy } from "./rows.js";
import { traitsOf } from "./server-rules.js";

// Other designs group their occasions in ways that only the server knows.
const isJudgedHere = (survey) => traitsOf(survey).has_running_estimate;
const badge = (met) => el(`span.badge.state.${met ? "met" : "short"}`, {}, met ? "✓ Met" : "△ Short");

function estimate(text) {
  const [figure, limits] = text.split(/ (?=\()/);
  return [el("b", {}, figure), limits && el("small.pool", {}, limits)];
}

function columns(survey) {
  const traits = traitsOf(survey);
  if (!traits.uses_marks && !traits.has_passes) return { Caught: (group) => formatCount(group.caught) };
  if (!isJudgedHere(survey)) {
    return { Caught: (group) => formatCount(group.caught), "Recaptures, as synced": (_, known) => known && [`${formatCount(known.recaptures)} `, badge(known.met)] };
  }
  if (traits.has_passes) return { Passes: (group) => group.passes.map(formatCount).join(" · "), Depletion: (group) => badge(group.met) };
  return { Marked: (group) => formatCount(group.marked), Recaptures: (group) => [`${formatCount(group.recaptures)} of ${survey.recapture_target} `, badge(group.met), group.unsized && el("small.pool", {}, `and ${formatCount(group.unsized)} apportioned`)] };
}

const servedGroup = (served, group) => served?.groups.find(({ size, sex }) => size === group.size && sex === group.sex);

// With nothing unsent the server's word is the better one: it knows of lifts that a biologist set aside.
function withServerCounts(group, board) {
  const known = servedGroup(board.species.find(({ species }) => species === group.species), group);
  return known ? { ...group, marked: known.marked, recaptures: known.recaptures, met: known.met } : group;
}

function speciesCard(name, groups, survey, served, headline) {
  const figures = columns(survey);
  const label = (group) => `${sizeLabel(group.size, survey.length_unit)}${group.sex ? `, ${group.sex}` : ""}`;
  const shared = groups.reduce((sum, group) => sum + group.shared, 0);
  const rows = groups.flatMap((group, index) => {
    const known = servedGroup(served, group);
    // Repeated on each line, a pool's estimate would read as that of every size group.
    const follows = known?.pooled && index > 0 && servedGroup(served, groups[index - 1])?.pooled === known.pooled;
    const span = Object.keys(figures).length + 2;
    return [
      el("tr", {}, el("th.text", { scope: "row" }, label(group)),
        Object.values(figures).map((figure) => el(traitsOf(survey).has_passes ? "td.wrap" : "td", {}, figure(group, known))),
        follows ? el("td.wrap", {}, el("small", {}, "Pooled above")) : el("td.wrap", {}, known ? estimate(known.estimate) : el("span.muted", {}, "After a sync"), known?.pooled && el("small.pool", {}, `${known.pooled} pooled`))),
      known?.forecast.length > 0 && el("tr.ahead", {}, el("td.text", { colspan: span }, known.forecast.map((line) => el("div", {}, line)))),
    ];
  });
  return el("section.card", {},
    el("header", {}, el("h3", {}, name), isJudgedHere(survey) && el("span.muted", {}, `${groups.filter((group) => group.met).length} of ${groups.length} met`)),
    served?.headline && served.headline !== headline && el("p", {}, served.headline),
    el("table", {},
      el("thead", {}, el("tr", {}, el("th.text", {}, "Size"), [...Object.keys(figures), "Estimate"].map((heading) => el("th", {}, heading)))),
      el("tbody", {}, rows)),
    served && groups.length > 1 && el("p", {}, el("b", {}, `Total: ${served.estimate}`)),
    shared > 0 && el("p.hint", {}, `${countWithNoun(shared, "fish was", "fish were")} counted without a size, and shared among the size groups in proportion to the fish measured in the same lift, or else in the lifts most like it.`));
}

export function boardScreen({ localSurvey, sync }) {
  const node = el("div.page");
  const draw = redrawOnChange(node, (groups, survey, board, unsent, current) => [
    el("h2", {}, "Progress"),
    el("p.hint", {},
      unsent ? `The counts include this device's ${countWithNoun(unsent, "unsent entry", "unsent entries")}. ` : "",
      board ? `Estimates and forecasts are the server's, as of ${timeLabel(board.at)}${current && !unsent ? "" : ", and leave out what came since"}.` : "Estimates and forecasts come with the next sync."),
    board?.headline && notice("plain", el("b", {}, board.headline), ` ${board.precision_headline} ${board.basis}`),
    localSurvey.copy.waiting_count > 0 && notice("warning", "Entries that wait for a decision are not in these figures."),
    groups.length
      ? el("div.board", {}, [...groupBy(groups, (group) => group.species)].map(([name, own]) =>
        speciesCard(name, own, survey, board?.species.find((served) => served.species === name), board?.headline)))
      : el("p.empty", {}, "No fish yet. Add a day and start counting."),
  ]);
  return {
    node,
    refresh() {
      if (!sync.busy && !sync.failure) sync.refreshBoard();
      const current = localSurvey.board?.cursor === localSurvey.copy.cursor;
      const groups = countProgress(localSurvey.rows).map((group) => (current && !localSurvey.queue.length ? withServerCounts(group, localSurvey.board) : group));
      draw(groups, localSurvey.survey, localSurvey.board, localSurvey.queue.length, current, localSurvey.copy.waiting_count);
    },
  };
}
