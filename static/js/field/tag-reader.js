// Tells a tag reader's burst of keys from a typed or a measuring board's length.
import { parseNumber } from "./numbers.js";
import { MILLIMETRES } from "./server-rules.js";

// In milliseconds. A Bluetooth reader may stall within a tag, but no hand is this fast throughout.
const PAUSE = 250;
const MACHINE_PACE = 50;
const SHORTEST_TAG = 4;
const MEASURE = /^(\d{1,5}(?:[.,]\d{0,3})?|[.,]\d{1,3})\s*(mm|cm|in)?$/i;
// A garbled length is neither, and gets an error.
const TAG_LIKE = /[a-z]|\d{6}|\d-\d/i;

export class TagReader {
  #text = "";
  #first = 0;
  #last = 0;

  recordKey({ key, timeStamp }) {
    if (timeStamp - this.#last > PAUSE || !this.#text) [this.#text, this.#first] = ["", timeStamp];
    this.#text += key;
    this.#last = timeStamp;
  }

  // The box's text as what was there before and the tag that was read into it, if one was.
  split(text) {
    const burst = this.#text;
    this.#text = "";
    const fast = burst.length >= SHORTEST_TAG && (this.#last - this.#first) / (burst.length - 1) < MACHINE_PACE;
    if (fast && text.endsWith(burst) && TAG_LIKE.test(burst) && !MEASURE.test(burst.trim())) return [text.slice(0, -burst.length), burst.trim()];
    return /^[\w.-]{10,}$/.test(text.trim()) ? ["", text.trim()] : [text, ""];
  }
}

// A board may send its own unit, as in "152 mm".
export function convertLength(text, unit) {
  const [, number, sent] = text.trim().match(MEASURE) ?? [];
  if (!sent) return text;
  return String(Math.round((parseNumber(number, { decimalComma: true }) * MILLIMETRES[sent.toLowerCase()] * 1000) / MILLIMETRES[unit]) / 1000);
}
