// The fish of one lift, in the order of entry, to correct one or many.
import { openBatchForm, openCatchForm } from "./catch-form.js";
import { button, el, redrawOnChange } from "./dom.js";
import { catchLabel, fishCount, formatCount, liftNoun, timeLabel } from "./labels.js";
import { openLiftForm } from "./lift-form.js";
import { openManyFishForm } from "./many-fish-form.js";
import { findPosition } from "./position.js";
import { enteredAt, groupBy, total, update } from "./rows.js";
import { repeatedTags } from "./tags.js";
import { sharingNote } from "./tap.js";

const PAGE = 60;

function positionButton(entryState) {
  const note = el("p.hint", { role: "status" });
  const take = async () => {
    const { localSurvey, lift: { id } } = entryState;
    note.textContent = "Finding the position…";
    try {
      const { metres, ...position } = await findPosition();
      await entryState.write(() => [update("lift", localSurvey.rows.lift.get(id), position)], "A position");
      note.textContent = `✓ Position saved, within ${metres} m.`;
    } catch (error) {
      note.textContent = `△ ${error.message}`;
    }
  };
  return { note, node: button("Position", take, "", { "aria-label": "Save this position" }) };
}

export function listScreen(entryState) {
  const { localSurvey } = entryState;
  const [list, bar] = [el("div"), el("div.actions.sticky")];
  const position = positionButton(entryState);
  const noun = liftNoun(localSurvey.survey);
  const ticked = new Set();
  let most = PAGE;
  let fish = [];
  const chosen = () => fish.filter((row) => ticked.has(row.id));
  const change = (work) => () => {
    work();
    entryState.changed();
  };
  const clear = change(() => ticked.clear());

  function line([row, number, state]) {
    const time = enteredAt(row);
    const onchange = change(() => ticked.delete(row.id) || ticked.add(row.id));
    return el("li", {},
      el("label", {}, el("input", { type: "checkbox", value: row.id, "aria-label": `Select line ${number}`, onchange }), el("b", {}, String(number))),
      button([el("span", {}, catchLabel(row, localSurvey.survey)), " ", el("small", {}, el("span", {}, time && timeLabel(time)), " ", el("span", {}, state))], () => openCatchForm(entryState, row)));
  }

  const drawList = redrawOnChange(list, (lines, more, totals) => [
    totals.length > 0 && el("p", {}, totals.join(" ")),
    lines.length
      ? [el("p.hint", {}, "Choose a line to correct it, or tick several."), el("ul.lines.fish-lines.card", {}, lines.map(line))]
      : el("p.empty", {}, `No fish yet. A ${noun} that caught nothing still counts.`),
    more > 0 && button(`Show older (${more})`, change(() => (most += 5 * PAGE))),
  ]);
  const between = () => {
    const isTicked = (row) => ticked.has(row.id);
    return fish.slice(fish.findIndex(isTicked), fish.findLastIndex(isTicked) + 1).filter((row) => !isTicked(row));
  };
  const drawBar = redrawOnChange(bar, (count, gap) => [
    button(`Correct ${fishCount(count)}`, () => openManyFishForm(entryState, chosen(), clear), "primary"),
    gap > 0 && button(`Tick ${formatCount(gap)} between`, change(() => between().forEach((row) => ticked.add(row.id)))),
    button("✕", clear, "", { "aria-label": "Untick all" }),
  ]);
  return {
    node: el("div.page.fish-list", {},
      el("div.lift-actions", {},
        button(`Next ${noun}`, () => openLiftForm(entryState, entryState.day), "primary"),
        button(`Edit this ${noun}`, () => openLiftForm(entryState, entryState.day, entryState.lift)),
        position.node,
        button("Add a batch", () => openBatchForm(entryState))),
      position.note, list, bar),
    start() {
      ticked.clear();
      position.note.textContent = "";
    },
    refresh() {
      fish = localSurvey.rows.catchesOf(entryState.lift).sort((a, b) => enteredAt(a) - enteredAt(b)).reverse();
      const queued = groupBy(localSurvey.queue, (entry) => entry.operation.row);
      const repeated = repeatedTags(localSurvey.rows);
      const state = ({ id }) => (queued.get(id)?.[0].refusal ? "✕ Refused" : repeated.has(id) ? "△ Duplicate" : queued.has(id) ? "Unsent" : "✓ Sent");
      const totals = [...groupBy(fish, (row) => row.species)].map(([name, own]) => `${name}: ${formatCount(total(own))}. ${sharingNote(own)}`);
      drawList(fish.slice(0, most).map((row, index) => [row, fish.length - index, state(row)]), fish.length - most, totals);
      for (const box of list.querySelectorAll("input")) box.checked = ticked.has(box.value);
      bar.hidden = !chosen().length;
      if (!bar.hidden) drawBar(total(chosen()), between().length);
    },
  };
}
