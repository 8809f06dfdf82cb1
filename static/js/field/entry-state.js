// What the crew is working on: the lift, the species and the marks, and what can be undone.
import { catchLabel } from "./labels.js";
import { checkPlausibility } from "./plausibility.js";
import { bySize, create, erase, isTarget, joinMarks, markCombinations, sizeGroup, splitMarks } from "./rows.js";
import { loadChoices, saveChoices } from "./storage.js";

const MOST_UNDONE = 200;
// In size groups. One mistyped length must not add dozens of buttons.
const WIDEST_GAP = 4;
// What did not reach the disk stays on show in whichever survey is opened next.
const unsaved = [];

export class EntryState extends EventTarget {
  // What the last action did, and what the crew must still see.
  lastAction = "";
  implausibleFish = [];
  unsaved = unsaved;
  // Rises with each write that may have left a size group empty.
  corrections = 0;

  constructor(localSurvey, sync) {
    super();
    Object.assign(this, { localSurvey, sync });
    this.choices = { screen: "days", way: "tap", marks: "", handling: "released", ranges: {}, recent: [], recentSpecies: [], ...loadChoices(localSurvey.key) };
  }

  changed() {
    this.dispatchEvent(new Event("change"));
  }

  choose(choices) {
    Object.assign(this.choices, choices);
    saveChoices(this.localSurvey.key, this.choices);
    this.changed();
  }

  chooseSpecies(species, more) {
    this.choose({ species, recentSpecies: [...new Set([species, ...this.choices.recentSpecies])], ...more });
  }

  openLift(lift) {
    this.lastAction = "";
    this.choose({ lift: lift.id, screen: this.choices.way, marks: "", handling: "released" });
  }

  get lift() {
    const lift = this.localSurvey.rows.lift.get(this.choices.lift);
    return this.localSurvey.rows.day.has(lift?.day) ? lift : undefined;
  }

  get day() {
    return this.localSurvey.rows.dayOf(this.lift);
  }

  get isTarget() {
    return isTarget(this.localSurvey.survey, this.species);
  }

  get marks() {
    if (!this.isTarget) return "";
    return joinMarks(splitMarks(this.choices.marks).filter((code) => this.localSurvey.survey.marks.some((mark) => mark.code === code)));
  }

  get allSpecies() {
    const { copy, rows } = this.localSurvey;
    const names = new Set(copy.strata.map((stratum) => stratum.species));
    for (const row of rows.catch.values()) names.add(row.species);
    return [...new Set([...names, ...Object.keys(this.choices.ranges)])].sort();
  }

  // The first one shown stays, so that a species that another boat adds cannot take the next taps.
  get species() {
    return (this.choices.species ??= this.allSpecies.find((name) => isTarget(this.localSurvey.survey, name)) ?? this.allSpecies[0]);
  }

  // The list's own name for a typed name or agency code.
  speciesName(text) {
    const typed = text.trim().replace(/\s+/g, " ");
    const known = [...this.localSurvey.copy.species, ...this.allSpecies.map((name) => ({ name, code: "" }))];
    const by = (field) => known.find((species) => species[field].toLowerCase() === typed.toLowerCase());
    return (by("name") ?? by("code"))?.name ?? typed;
  }

  // Size groups with short gaps between them filled, and then null for "not sized".
  sizes(species) {
    const { rows, survey: { size_width: width } } = this.localSurvey;
    const range = (Object.hasOwn(this.choices.ranges, species) ? this.choices.ranges[species] : []).map((size) => sizeGroup(size, width));
    const sizes = new Set(range);
    for (const row of [...rows.strata, ...rows.catch.values()]) if (row.species === species && row.size !== null) sizes.add(row.size);
    const known = [...sizes].sort(bySize);
    const shortGaps = known.slice(1).map((size, index) => [known[index], size]).filter(([low, high]) => high - low <= WIDEST_GAP * width);
    for (const [low, high] of [range, ...shortGaps]) {
      for (let size = low; size < high; size += width) sizes.add(sizeGroup(size + width / 2, width));
    }
    return [...sizes, null].sort(bySize);
  }

  // Unmarked, then the marks given up to the day and their combinations.
  markColumns(every = false) {
    const { rows, survey } = this.localSurvey;
    const given = every ? [] : rows.days.filter((day) => day.date <= this.day.date).map((day) => day.mark);
    const codes = survey.marks.map((mark) => mark.code).filter((code) => every || given.includes(code));
    return ["", ...markCombinations(codes, every)];
  }

  // Rejects if the entry did not reach the disk, which the page then shows until it is dismissed.
  async write(plan, what, also) {
    try {
      const operations = await this.localSurvey.write(plan, also);
      if (operations.some(({ action }) => action === "update")) this.corrections += 1;
      // A mended row may be what other refused rows were waiting for.
      const mending = this.localSurvey.refused.length && operations.some(({ kind, action }) => kind !== "catch" || action !== "create");
      if (mending) this.sync.run({ retry: true });
      else this.sync.runSoon();
      return operations;
    } catch (error) {
      throw new Error(`Not saved. ${this.reportUnsaved(what, error)}`);
    }
  }

  // Returns the reason, in words.
  reportUnsaved(what, error) {
    const why = error.name === "QuotaExceededError" ? "The device's storage is full." : `The device could not store it: ${error.message}`;
    this.unsaved.push({ what, why });
    navigator.vibrate?.([300, 100, 300, 100, 300]);
    this.changed();
    return why;
  }

  raiseDoubts(row) {
    const doubts = checkPlausibility(row, this.localSurvey);
    if (!doubts.length) return;
    navigator.vibrate?.([200, 80, 200]);
    this.implausibleFish.push({ row, text: doubts.join(" ") });
    this.changed();
  }

  // One fish of the chosen species and marks. Resolves to its row, or to nothing if it was not stored.
  async addFish(details) {
    const { marks, species, choices: { handling } } = this;
    const fate = handling === "dead" ? "dead" : "released";
    const mark_given = handling === "unmarked" ? "" : this.localSurvey.rows.usualMark(this.day.mark, { species, marks, fate });
    const operation = create("catch", { lift: this.lift.id, species, size: null, marks, mark_given, fate, count: 1, ...details });
    const what = catchLabel(operation.values, this.localSurvey.survey);
    if (!(await this.write(() => [operation], what).catch(() => null))) return;
    navigator.vibrate?.(25);
    this.lastAction = `✓ ${what}`;
    this.choose({ recent: [...this.choices.recent.slice(-MOST_UNDONE), operation.row] });
    return this.localSurvey.rows.catch.get(operation.row);
  }

  // The last single fish that this device added to the lift. The grid may have made one row many.
  get lastFish() {
    const rows = this.choices.recent.map((id) => this.localSurvey.rows.catch.get(id));
    return rows.findLast((row) => row?.count === 1 && row.lift === this.choices.lift);
  }

  async undo() {
    let row;
    const plan = () => ((row = this.lastFish) ? [erase("catch", row)] : []);
    if (!(await this.write(plan, "Undo").catch(() => null)) || !row) return;
    navigator.vibrate?.([25, 60, 25]);
    this.lastAction = `Removed: ${catchLabel(row, this.localSurvey.survey)}`;
    this.changed();
  }
}
