// The progress board: the verdict from this device's own counts, and the server's last estimates a tap away.
import { el, notice, redrawOnChange } from "./dom.js";
import { countWithNoun, formatCount, sizeLabel, timeLabel } from "./labels.js";
import { countProgress } from "./ledger.js";
import { doubledPasses } from "./problems.js";
import { traitsOf } from "./server-rules.js";
import { GOAL, judgeProgress } from "./verdict.js";

function estimate(text) {
  const [figure, limits] = text.split(/ (?=\()/);
  return [el("b", {}, figure), limits && el("small.under.limits", {}, limits)];
}

function columns(traits) {
  const caught = (group) => formatCount(group.caught);
  if (traits.has_passes) return { Passes: (group) => group.passes.map(formatCount).join(" · ") };
  if (!traits.uses_marks) return { Caught: caught };
  const recaptures = (group) => [formatCount(group.recaptures), group.unsized && el("small.under", {}, `and ${formatCount(group.unsized)} not measured`)];
  const heading = traits.counts_second_sample_only || traits.is_migration ? "Recaptures" : "Recaptures, all days";
  return { ...(traits.is_open ? { Caught: caught } : { Marked: (group) => formatCount(group.marked) }), [heading]: recaptures };
}

const servedGroup = (served, group) => served?.groups.find(({ size, sex }) => size === group.size && sex === group.sex);

// The server also follows the few choices that a device cannot, such as whose marks count.
function withServerWord(progress, board) {
  const species = progress.species.map((own) => {
    const served = board.species.find((each) => each.species === own.name);
    const groups = own.groups.map((group) => {
      const { marked, recaptures } = servedGroup(served, group) ?? group;
      return { ...group, marked, recaptures };
    });
    return { ...own, groups, verdict: served?.verdict ?? own.verdict };
  });
  return { species, verdict: board.verdict };
}

// `served` is given only while it is up to date, since an older estimate could belie the verdict.
function groupTable(groups, survey, served) {
  const figures = columns(traitsOf(survey));
  const rows = groups.map((group, index) => {
    const known = servedGroup(served, group);
    // Repeated on each line, a pool's estimate would read as that of every size group.
    const follows = known?.pooled && index > 0 && servedGroup(served, groups[index - 1])?.pooled === known.pooled;
    return el("tr", {},
      el("th.text", { scope: "row" }, `${sizeLabel(group.size, survey.length_unit)}${group.sex ? `, ${group.sex}` : ""}`),
      Object.values(figures).map((figure) => el("td.wrap", {}, figure(group))),
      served && el("td.wrap", {}, follows ? el("small", {}, "Pooled above") : known && [estimate(known.estimate), known.pooled && el("small.under", {}, `${known.pooled} pooled`)]));
  });
  const headings = [...Object.keys(figures), served && "Estimate"].filter(Boolean);
  return el("table", {}, el("thead", {}, el("tr", {}, el("th.text", {}, "Size"), headings.map((heading) => el("th", {}, heading)))), el("tbody", {}, rows));
}

function speciesDetail({ groups }, survey, served, { fresh, at }) {
  const estimated = traitsOf(survey).gives_estimate && served;
  const shared = groups.reduce((sum, group) => sum + group.shared, 0);
  const gear = (served?.groups ?? []).filter((group) => group.best_gear && groups.some(({ size }) => size === group.size));
  return [
    estimated && el("p", {}, fresh ? "Total: " : `Total at ${timeLabel(at)}, without what came since: `, el("b", {}, served.estimate)),
    groupTable(groups, survey, fresh && estimated ? served : undefined),
    gear.length > 0 && el("p.hint", {}, el("b", {}, "Best gear"), gear.map((group) => el("span.under", {}, `${group.label}: ${group.best_gear}`))),
    shared > 0 && el("p.hint", {}, `${countWithNoun(shared, "fish was", "fish were")} not measured, and shared among the sizes like the fish that were.`),
  ];
}

function aimText(traits) {
  if (!traits.has_running_estimate) return "";
  return `The aim is each species' total within ±${GOAL}%. ${traits.has_passes ? "Enter the whole pass before you go by this. " : ""}`;
}

export function boardScreen({ localSurvey, sync }) {
  const node = el("div.page");
  // Kept here, so that a sync does not close what the crew is reading.
  const opened = new Set();
  const speciesCard = (species, alone, survey, board, age) => {
    const { name, verdict, groups } = species;
    const judged = !survey.locked && !alone && traitsOf(survey).gives_estimate;
    const heading = [el("b", {}, name), judged ? [el(`span.words.${verdict.state}`, {}, verdict.words), el("small", {}, verdict.reason)] : el("span", {}, `${formatCount(species.caught)} caught`)];
    if (!groups.length) return el("div.card.species", {}, el("div.line", {}, el("b", {}, name), el("span.muted", {}, "None caught")));
    return el("details.card.species", { open: opened.has(name), ontoggle: ({ target }) => opened[target.open ? "add" : "delete"](name) },
      el("summary.line", {}, heading), speciesDetail(species, survey, board?.species.find((served) => served.species === name), age));
  };
  const draw = redrawOnChange(node, (verdict, species, bycatch, survey, board, fresh, unsent, waiting, doubled) => {
    const caught = species.filter((each) => each.groups.length);
    return [
      survey.locked
        ? notice("plain", "This survey is approved, so there is no verdict.")
        : el(`section.verdict.${verdict.state}`, { "aria-label": "Verdict" }, el("h2", {}, verdict.words), el("p", {}, verdict.reason)),
      doubled && notice("warning", `△ Pass ${doubled} was entered more than once, and is added up here. Settle that under the sync button first.`),
      waiting > 0 && notice("warning", "Entries that wait for a decision are not in these figures."),
      el("div.board.verdicts", {}, [...caught, ...species.filter((each) => !each.groups.length)].map((each) => speciesCard(each, caught.length === 1, survey, board, { fresh, at: board?.at }))),
      bycatch.length > 0 && el("p.bycatch", {}, `Also counted: ${bycatch.map(({ name, count }) => `${name} ${formatCount(count)}`).join(", ")}.`),
      el("p.hint", {}, caught.length > 0 && !survey.locked && aimText(traitsOf(survey)), unsent > 0 && `This counts your ${countWithNoun(unsent, "unsent entry", "unsent entries")}, and other boats' fish up to the last sync.`),
    ];
  });
  return {
    node,
    refresh() {
      if (!sync.busy && !sync.failure) sync.refreshBoard();
      const { board, copy, queue, rows, survey } = localSurvey;
      const counted = countProgress(rows, board?.choices);
      const own = judgeProgress(counted.species, survey);
      const fresh = board?.cursor === copy.cursor && !queue.length;
      const { verdict, species } = fresh && board.verdict ? withServerWord(own, board) : own;
      const shown = species.map(({ counts, ...rest }) => ({ ...rest, caught: counts.caught }));
      draw(verdict, shown, counted.bycatch, survey, board, fresh, queue.length, copy.waiting_count, doubledPasses(localSurvey)[0]?.[0].pass_number);
    },
  };
}
