// The paper sheet's grid for one species of the lift. A cell is stored as it is typed.
import { FieldError, readNumber } from "./dialog.js";
import { button, el, fill, redrawOnChange } from "./dom.js";
import { formatCount, marksLabel, sizeLabel } from "./labels.js";
import { choice, choices, picker } from "./picker.js";
import { create, defaultMarkGiven, erase, groupBy, isTarget, total, update } from "./rows.js";
import { MAX_COUNT } from "./server-rules.js";
import { openSpeciesForm } from "./species-form.js";

// A number that cannot be stored may be the start of one that can, so the error waits this many ms.
const ERROR_DELAY = 1200;
const PARTS = { caught: "Caught", dead: "Of these, died", not_marked: "Let go with no mark" };

const MEASURES = ["length", "weight", "batch_weight", "tag", "sample", "age"];

function partOf(row, day) {
  if (row.fate === "dead") return "dead";
  return day.mark && !row.marks && !row.mark_given ? "not_marked" : "caught";
}

const inPart = (rows, part, day) => rows.filter((row) => partOf(row, day) === part);
const cellCount = (rows, part, day) => total(part === "caught" ? rows : inPart(rows, part, day));

// The operations that add `change` fish to some rows, leaving alone those recorded one by one.
function adjustCount(rows, change, fresh) {
  const counted = rows.filter((row) => !MEASURES.some((name) => row[name]));
  if (change > 0) {
    const row = counted.find((other) => other.mark_given === fresh.mark_given && !other.sex);
    return [row ? update("catch", row, { count: row.count + change }) : create("catch", { ...fresh, count: change })];
  }
  if (total(counted) < -change) {
    throw new FieldError("", `${formatCount(total(rows) - total(counted))} of these were measured, weighed or tagged. Correct those under List.`);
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
  if (!change) return [];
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
  const parts = choices("What to count");
  const top = picker(entryState, parts);
  const table = el("table.grid");
  const error = el("div.field-error", { role: "alert", hidden: true });
  let part = "caught";
  let every = false;
  let cells = [];
  let totals = [];

  const rowsOf = ({ lift, species, size, marks }) =>
    entryState.localSurvey.rows.catchesOf({ id: lift }).filter((row) => row.species === species && row.size === size && row.marks === marks);

  async function store(cell) {
    const { box } = cell;
    const [text, typing] = [box.value, (cell.typing ??= {})];
    // Against the rows that were on show, so that a change that arrived meanwhile is not undone.
    const plan = (afresh) => {
      if (afresh) typing.rows = rowsOf(cell.kind);
      cell.problem = "";
      try {
        const wanted = readNumber(text, { label: "A count", integer: true, least: 0, most: MAX_COUNT }) ?? 0;
        return cellOperations({ ...cell, rows: typing.rows }, wanted);
      } catch (fieldError) {
        if (!(fieldError instanceof FieldError)) throw fieldError;
        cell.problem = fieldError.message;
        return [];
      }
    };
    cell.saving += 1;
    entryState.sync.holdWhileTyping(true);
    try {
      await entryState.localSurvey.retype(typing, plan);
    } catch (failure) {
      cell.problem = entryState.reportUnsaved(`${box.getAttribute("aria-label")}: ${text}`, failure);
    }
    cell.saving -= 1;
    clearTimeout(cell.errorTimer);
    if (cell.problem) cell.errorTimer = setTimeout(() => showError(cell), ERROR_DELAY);
    else showError(cell);
  }

  function showError(cell) {
    const { box, problem } = cell;
    if (problem) {
      box.setAttribute("aria-invalid", "true");
      Object.assign(fill(error, `${box.getAttribute("aria-label")}: not saved. ${problem}`), { hidden: false, cell });
    } else {
      box.removeAttribute("aria-invalid");
      if (error.cell === cell) error.hidden = true;
    }
    entryState.changed();
  }

  function newCell(kind, label, index, width) {
    const cell = { kind, part, saving: 0, stored: Promise.resolve() };
    const leave = () => {
      if (!cell.typing) return;
      cell.typing = null;
      entryState.sync.holdWhileTyping(false);
      cell.stored.then(() => showError(cell));
    };
    const onkeydown = (event) => {
      const steps = { Enter: event.shiftKey ? -width : width, ArrowDown: width, ArrowUp: -width, ArrowLeft: -1, ArrowRight: 1 };
      if (!(event.key in steps)) return;
      event.preventDefault();
      leave();
      cells[index + steps[event.key]]?.box.focus();
    };
    const oninput = () => (cell.stored = store(cell));
    const attributes = { inputmode: "numeric", enterkeyhint: "next", autocomplete: "off", "aria-label": label };
    cell.box = el("input", { ...attributes, onkeydown, oninput, onblur: leave, onfocus: () => cell.box.select() });
    return Object.assign(cell, { leave });
  }

  const drawTable = redrawOnChange(table, (lift, species, sizes, columns, unit, canBeMarked) => {
    error.hidden = true;
    const heading = (marks) => (marks ? `Has ${marksLabel(marks, entryState.localSurvey.survey)}` : canBeMarked ? "Unmarked" : "Fish");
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

  return {
    node: el("div.way", {}, el("div.picker", {}, top.node, error), el("div.work", {}, el("div.scroll", {}, table),
      el("div.actions", {}, button("More sizes", () => openSpeciesForm(entryState, entryState.species)), showEvery),
      el("p.hint", {}, "A number is saved as you type it. Caught is every fish, alive or dead."))),
    // Safari sends no blur to a box whose screen is left.
    start: () => cells.forEach((cell) => cell.leave()),
    refresh() {
      const { localSurvey, lift, species } = entryState;
      const target = isTarget(localSurvey.survey, species);
      const day = target ? entryState.day : { ...entryState.day, mark: "" };
      const fish = localSurvey.rows.catchesOf(lift).filter((row) => row.species === species);
      if (part === "not_marked" && !day.mark) part = "caught";
      const columns = part === "not_marked" ? [""] : [...new Set([...(target ? entryState.markColumns(every) : [""]), ...fish.map((row) => row.marks)])];
      top.refresh();
      drawParts(part, Boolean(day.mark));
      showEvery.hidden = !target || columns.length >= entryState.markColumns(true).length || part === "not_marked";
      // A row that another boat adds must not take the box from under someone's typing.
      const busy = table.contains(document.activeElement) && cells[0].kind.species === species && cells[0].part === part;
      if (!busy) drawTable(lift.id, species, entryState.sizes(species), columns, localSurvey.survey.length_unit, target && localSurvey.survey.marks.length > 0, part);
      const byCell = groupBy(fish, (row) => `${row.size}/${row.marks}`);
      const sums = totals.map(() => 0);
      cells.forEach((cell, index) => {
        const count = cellCount(byCell.get(`${cell.kind.size}/${cell.kind.marks}`) ?? [], part, day);
        const text = count ? String(count) : "";
        cell.day = day;
        sums[index % sums.length] += count;
        if (cell.typing || cell.saving || cell.problem || cell.box.value === text) return;
        cell.box.value = text;
        if (cell.box === document.activeElement) cell.box.select();
      });
      totals.forEach((node, index) => (node.textContent = formatCount(sums[index])));
    },
  };
}
