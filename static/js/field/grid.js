// The paper sheet's grid for one species of the lift. A cell is stored as it is left.
import { FieldError, readNumber } from "./dialog.js";
import { button, el, fill, redrawOnChange } from "./dom.js";
import { openSpeciesForm } from "./forms.js";
import { formatCount, marksLabel, sizeLabel } from "./labels.js";
import { choice, choices, picker } from "./picker.js";
import { create, defaultMarkGiven, erase, groupBy, total, update } from "./rows.js";
import { MAX_COUNT } from "./server-rules.js";

const PARTS = { caught: "Caught", dead: "Of these, died", not_marked: "Let go with no mark" };

function partOf(row, day) {
  if (row.fate === "dead") return "dead";
  return day.mark && !row.marks && !row.mark_given ? "not_marked" : "caught";
}

const inPart = (rows, part, day) => rows.filter((row) => partOf(row, day) === part);
const cellCount = (rows, part, day) => total(part === "caught" ? rows : inPart(rows, part, day));

// The operations that add `change` fish to some rows, leaving alone those recorded one by one.
function adjustCount(rows, change, fresh) {
  const counted = rows.filter((row) => row.length === null && row.weight === null && !row.tag);
  if (change > 0) {
    const row = counted.find((other) => other.mark_given === fresh.mark_given && !other.sex);
    return [row ? update("catch", row, { count: row.count + change }) : create("catch", { ...fresh, count: change })];
  }
  if (total(counted) < -change) {
    throw new FieldError("", `${formatCount(total(rows) - total(counted))} of these were measured or tagged. Correct those under List.`);
  }
  return counted.reverse().flatMap((row) => {
    const taken = Math.min(row.count, -change);
    change += taken;
    if (!taken) return [];
    return taken === row.count ? erase("catch", row) : update("catch", row, { count: row.count - taken });
  });
}

// As on paper, Caught holds every fish, and the other two parts count some of them again.
export function cellOperations({ rows, day, part, kind }, wanted) {
  const change = wanted - cellCount(rows, part, day);
  const rest = inPart(rows, "caught", day);
  const restChange = part === "caught" ? change : -change;
  if (total(rest) + restChange < 0) {
    throw new FieldError("", part === "caught"
      ? `${formatCount(total(rows) - total(rest))} of these died or were let go with no mark. Lower that number first.`
      : `Only ${formatCount(total(rows))} were caught. Count every fish under Caught first.`);
  }
  const released = adjustCount(rest, restChange, { ...kind, mark_given: defaultMarkGiven(day.mark, kind.marks) });
  if (part === "caught") return released;
  const fate = part === "dead" ? "dead" : "released";
  return [...released, ...adjustCount(inPart(rows, part, day), change, { ...kind, mark_given: "", fate })];
}

export function gridScreen(entryState) {
  const top = picker(entryState, { speciesOnly: true });
  const parts = choices("What to count");
  const table = el("table.grid");
  const error = el("div.field-error", { role: "alert", hidden: true });
  let part = "caught";
  let every = false;
  let cells = [];
  let totals = [];

  const rowsOf = ({ lift, species, size, marks }) =>
    entryState.localSurvey.rows.catchesOf({ id: lift }).filter((row) => row.species === species && row.size === size && row.marks === marks);

  async function commit(cell) {
    const { box, typing } = cell;
    if (!typing) return;
    const text = box.value;
    cell.typing = null;
    cell.saving += 1;
    try {
      const wanted = readNumber(text, { label: "A count", integer: true, least: 0, most: MAX_COUNT }) ?? 0;
      // Against the rows that were on show, so that a change that arrived meanwhile is not undone.
      const rows = await typing;
      const operations = cellOperations({ ...cell, rows }, wanted);
      await entryState.write(() => operations, `${box.getAttribute("aria-label")}: ${wanted}`);
      box.removeAttribute("aria-invalid");
      if (error.cell === cell) error.hidden = true;
    } catch (fieldError) {
      box.setAttribute("aria-invalid", "true");
      Object.assign(fill(error, `${box.getAttribute("aria-label")}: not saved. ${fieldError.message}`), { hidden: false, cell });
    }
    cell.saving -= 1;
    entryState.changed();
  }

  function newCell(kind, label, index, width) {
    const cell = { kind, part, saving: 0, stored: Promise.resolve() };
    const leave = () => (cell.stored = Promise.all([cell.stored, commit(cell)]));
    const onkeydown = (event) => {
      const steps = { Enter: event.shiftKey ? -width : width, ArrowDown: width, ArrowUp: -width, ArrowLeft: -1, ArrowRight: 1 };
      if (!(event.key in steps)) return;
      event.preventDefault();
      leave();
      cells[index + steps[event.key]]?.box.focus();
    };
    const oninput = () => (cell.typing ??= cell.stored.then(() => rowsOf(kind)));
    const attributes = { inputmode: "numeric", enterkeyhint: "next", autocomplete: "off", "aria-label": label };
    cell.box = el("input", { ...attributes, onkeydown, oninput, onblur: leave, onfocus: () => cell.box.select() });
    return Object.assign(cell, { leave });
  }

  const drawTable = redrawOnChange(table, (lift, species, sizes, columns, unit) => {
    flush();
    const heading = (marks) => (marks ? `Has ${marksLabel(marks, entryState.localSurvey.survey)}` : entryState.localSurvey.survey.marks.length ? "Unmarked" : "Fish");
    cells = [];
    totals = columns.map(() => el("td"));
    const body = sizes.map((size) => el("tr", {}, el("th.text", { scope: "row" }, sizeLabel(size, unit)), columns.map((marks) => {
      const label = `${species} ${sizeLabel(size, unit).toLowerCase()}, ${heading(marks).toLowerCase()}${part === "caught" ? "" : `, ${PARTS[part].toLowerCase()}`}`;
      cells.push(newCell({ lift, species, size, marks }, label, cells.length, columns.length));
      return el("td", {}, cells.at(-1).box);
    })));
    return [
      el("thead", {}, el("tr", {}, el("th.text", {}, "Size"), columns.map((marks) => el("th", {}, heading(marks))))),
      el("tbody", {}, body),
      el("tfoot", {}, el("tr", {}, el("th.text", { scope: "row" }, "Total"), totals)),
    ];
  });
  parts.classList.add("wrapping");
  const drawParts = redrawOnChange(parts, (current, marking) =>
    Object.entries(PARTS).slice(0, marking ? 3 : 2).map(([name, label]) => choice(label, name === current, () => {
      part = name;
      entryState.changed();
    })));
  const showEvery = button("Every mark", () => {
    every = true;
    document.activeElement.blur();
    entryState.changed();
  });
  const flush = () => cells.forEach((cell) => cell.leave());

  return {
    node: el("div.way", {}, el("div.picker", {}, top.node, parts, error), el("div.work", {}, el("div.scroll", {}, table),
      el("div.actions", {}, button("More sizes", () => openSpeciesForm(entryState, entryState.species)), showEvery),
      el("p.hint", {}, "A number is saved as you leave its box. Caught is every fish, alive or dead."))),
    flush,
    refresh() {
      const { localSurvey, day, lift, species } = entryState;
      const fish = localSurvey.rows.catchesOf(lift).filter((row) => row.species === species);
      if (part === "not_marked" && !day.mark) part = "caught";
      const columns = part === "not_marked" ? [""] : [...new Set([...entryState.markColumns(every), ...fish.map((row) => row.marks)])];
      top.refresh();
      drawParts(part, Boolean(day.mark));
      showEvery.hidden = columns.length >= entryState.markColumns(true).length || part === "not_marked";
      // A row that another boat adds must not take the box from under someone's typing.
      const busy = table.contains(document.activeElement) && cells[0].kind.species === species && cells[0].part === part;
      if (!busy) drawTable(lift.id, species, entryState.sizes(species), columns, localSurvey.survey.length_unit, part);
      const byCell = groupBy(fish, (row) => `${row.size}/${row.marks}`);
      const sums = totals.map(() => 0);
      cells.forEach((cell, index) => {
        const count = cellCount(byCell.get(`${cell.kind.size}/${cell.kind.marks}`) ?? [], part, day);
        const text = count ? String(count) : "";
        cell.day = day;
        sums[index % sums.length] += count;
        if (cell.typing || cell.saving || cell.box.hasAttribute("aria-invalid") || cell.box.value === text) return;
        cell.box.value = text;
        if (cell.box === document.activeElement) cell.box.select();
      });
      totals.forEach((node, index) => (node.textContent = formatCount(sums[index])));
    },
  };
}
