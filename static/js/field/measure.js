// Fish by fish: a length and Enter, from the keypad, a keyboard, a measuring board or a tag reader.
import { FieldError, readNumber } from "./dialog.js";
import { el, fill, flash, quickButton, redrawOnChange } from "./dom.js";
import { SEXES } from "./forms.js";
import { formatCount } from "./labels.js";
import { picker, undoBar } from "./picker.js";
import { total } from "./rows.js";
import { followingSample, nextSample } from "./samples.js";
import { describeTagHistory, describeTagLoss } from "./tag-history.js";
import { TagReader, convertLength } from "./tag-reader.js";

const LONGEST_TAG = 60;
const LONGEST_SAMPLE = 60;

export function measureScreen(entryState) {
  const { localSurvey } = entryState;
  const { length_unit: unit, weight_unit: weightUnit } = localSurvey.survey;
  const [top, bottom] = [picker(entryState), undoBar(entryState)];
  const tagReader = new TagReader();
  // A phone's own number pad has no Enter, and would cover the page.
  const numberBox = (id) => el("input", { id, inputmode: "none", autocomplete: "off", onfocus: ({ target }) => focusKeypadOn(target) });
  const [length, weight] = [numberBox("length"), numberBox("weight")];
  const tag = el("input", { id: "tag", autocomplete: "off", autocapitalize: "characters", spellcheck: "false", oninput: () => refresh() });
  const sample = el("input", { id: "sample", autocomplete: "off", autocapitalize: "characters", spellcheck: "false", maxlength: LONGEST_SAMPLE, oninput: () => setSampling(Boolean(sample.value.trim()), true) });
  const sex = el("select", { id: "sex" }, SEXES.map(([value]) => el("option", { value }, value || "–")));
  const error = el("div.field-error", { role: "alert", hidden: true });
  const tagHistory = el("div.tag-history", { role: "status", tabindex: 0 });
  const drawTagHistory = redrawOnChange(tagHistory, (history, tally) => history
    ? el(`div.notice.${history.kind}`, {}, el("b", {}, history.verdict), history.lines.map((line) => el("div", {}, line)))
    : el("p.hint", {}, tally));
  let keypadTarget = length;
  // The tag of the fish just saved, whose history stays up until the next fish.
  let lastTagHistory = null;
  // A typed number stays as it is until its fish is saved.
  let sampleIsTyped = false;

  function setSampling(sampling, typed = false) {
    sampleIsTyped = typed;
    entryState.choose({ sampling });
  }

  function focusKeypadOn(box) {
    keypadTarget = box;
    for (const other of [length, weight]) other.classList.toggle("aimed", other === box);
  }

  function read() {
    if (tag.value.length > LONGEST_TAG) throw new FieldError("tag", `A tag has up to ${LONGEST_TAG} characters.`);
    return {
      length: readNumber(convertLength(length.value, unit), { name: "length", label: "The length", most: 99_999 }),
      weight: readNumber(weight.value, { name: "weight", label: "The weight", most: 999_999 }),
      tag: tag.value.trim(),
      sex: sex.value,
      sample: sample.value.trim(),
    };
  }

  // The boxes are emptied at once, because a board may already be sending the next fish.
  function save() {
    let details;
    try {
      details = read();
    } catch (fieldError) {
      fill(error, `Not saved. ${fieldError.message}`).hidden = false;
      navigator.vibrate?.([200, 80, 200]);
      const box = { length, weight, tag }[fieldError.field];
      box.focus();
      box.select();
      return false;
    }
    if (details.length === null && details.weight === null && !details.tag) return true;
    lastTagHistory = details.tag ? describeTagHistory(details.tag, entryState) : describeTagLoss(entryState);
    error.hidden = true;
    length.value = weight.value = tag.value = sex.value = "";
    sample.value = followingSample(details.sample);
    sampleIsTyped = false;
    length.focus();
    entryState.addFish(details).then((row) => {
      if (!row) return;
      flash(bottom.node);
      entryState.raiseDoubts(row);
    });
    return true;
  }

  function enter(box, typed, scanned) {
    if (box === tag) {
      if (scanned) tag.value = typed;
      else if (length.value) return save();
    } else if (scanned) box.value = typed;
    else return save();
    if (scanned) {
      // A second tag means a second fish, and the first must not be lost.
      if (tag.value.trim() && tag.value.trim() !== scanned && !save()) return;
      tag.value = scanned;
    }
    length.focus();
    refresh();
  }

  function onkeydown(event) {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
    if (target === sample) {
      if (key === "Enter") length.value ? save() : length.focus();
      return;
    }
    const inBox = [length, weight, tag].includes(target);
    if (["Enter", "Tab"].includes(key) && (inBox || target === sex)) {
      const [typed, scanned] = tagReader.split(target.value);
      // Some readers end with Tab.
      if (key === "Tab" && (!scanned || target === tag)) return;
      event.preventDefault();
      enter(target, typed, scanned);
    } else if (key.length === 1 && (inBox || (key !== " " && !(target === sex && /[fm]/i.test(key))))) {
      tagReader.recordKey(event);
      if (!inBox) length.focus();
    }
  }

  function press(key) {
    if (key === "Enter") return save();
    if (key === "Sample") return setSampling(!entryState.choices.sampling);
    const typed = keypadTarget.selectionEnd - keypadTarget.selectionStart === keypadTarget.value.length ? "" : keypadTarget.value;
    keypadTarget.value = key === "⌫" ? typed.slice(0, -1) : typed + key;
    navigator.vibrate?.(10);
  }

  const keypad = el("div.keypad", { role: "group", "aria-label": "Keypad", onmousedown: (event) => event.preventDefault() },
    ["7", "8", "9", "⌫", "4", "5", "6", "Enter", "1", "2", "3", "Sample", "0", "."].map((key) =>
      quickButton(key, () => press(key), key === "Enter" ? "primary" : "", { value: key, "aria-label": { "⌫": "Delete a digit", ".": "Point" }[key] })));
  const field = (label, box) => el("div.field", {}, el("label", { for: box.id }, label), box);

  function refresh() {
    const { species } = entryState;
    const fish = localSurvey.rows.catchesOf(entryState.lift).filter((row) => row.species === species);
    const measured = total(fish.filter((row) => row.length !== null));
    const tally = `${species}: ${formatCount(measured)} measured, ${formatCount(total(fish) - measured)} counted.`;
    drawTagHistory(tag.value.trim() ? describeTagHistory(tag.value.trim(), entryState) : lastTagHistory, tally);
    const { sampling = false } = entryState.choices;
    keypad.querySelector("[value=Sample]").setAttribute("aria-pressed", sampling);
    if (!sampleIsTyped && !localSurvey.writes) sample.value = sampling ? nextSample(entryState) : "";
    top.refresh();
    bottom.refresh();
  }

  // After a tap on a species or a mark, Enter belongs to the fish and not to that button.
  const onclick = ({ target, detail }) => detail && target.closest(".picker button, .undo-bar") && length.focus();
  return {
    node: el("div.way", { onclick }, top.node,
      el("div.work.measure", {},
        el("div.fish-fields", {}, field(`Length (${unit})`, length), field(`Weight (${weightUnit})`, weight), field("Tag", tag), field("Sex", sex), field("Sample", sample)),
        error, tagHistory, keypad),
      bottom.node),
    refresh,
    onkeydown,
    start: () => length.focus(),
    holdsTyping: () => Boolean(length.value || tag.value),
  };
}
