// Rows and figures in words.
import { isTarget, splitMarks } from "./rows.js";
import { traitsOf } from "./server-rules.js";

const numbers = new Intl.NumberFormat("en");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const twoDigits = (number) => String(number).padStart(2, "0");

export const formatCount = (number) => numbers.format(number);
export const countWithNoun = (number, one, many = `${one}s`) => `${formatCount(number)} ${number === 1 ? one : many}`;
export const entryCount = (number) => countWithNoun(number, "entry", "entries");
export const fishCount = (number) => countWithNoun(number, "fish", "fish");
export const joinParts = (...parts) => parts.filter(Boolean).join(", ");
export const isoDate = (at = new Date()) => `${at.getFullYear()}-${twoDigits(at.getMonth() + 1)}-${twoDigits(at.getDate())}`;
export const sizeLabel = (size, unit) => (size === null ? "Not sized" : `${size} ${unit}`);
export const liftNoun = (survey) => traitsOf(survey).lift_noun;
export function waterName({ site, county, agency_id }) {
  const marks = joinParts(county, agency_id);
  return marks ? `${site} (${marks})` : site;
}

export const surveyName = (survey) => `${joinParts(waterName(survey), survey.section)}: ${survey.name}`;
export const markLabel = (mark) => (mark.description ? `${mark.code} (${mark.description})` : mark.code);

export function dateLabel(date) {
  const [year, month, day] = date.split("-").map(Number);
  return `${day} ${MONTHS[month - 1]}${year === new Date().getFullYear() ? "" : ` ${year}`}`;
}

const clockLabel = (at) => `${twoDigits(at.getHours())}:${twoDigits(at.getMinutes())}`;
// By the device's clock and with no zone, as a lift's times are stored.
export const localTime = (at = new Date()) => `${isoDate(at)}T${clockLabel(at)}`;

export function timeLabel(time) {
  const at = new Date(time);
  const day = isoDate(at) === isoDate() ? "" : `${dateLabel(isoDate(at))} `;
  return day + clockLabel(at);
}

export const syncedLabel = (copy) => (copy.start ? "new site" : `synced ${timeLabel(copy.synced_at)}`);
export const dayLabel = (day) => joinParts(dateLabel(day.date), day.period, day.mark && `giving ${day.mark}`);

export const effortUnit = (lift, survey) => survey.gear.find((gear) => gear.name === lift.gear)?.effort_unit ?? "";

export function liftLabel(lift, survey) {
  const unit = effortUnit(lift, survey);
  const amount = lift.effort && (Number(lift.effort.toFixed(2)) || lift.effort);
  const effort = amount && (unit ? `${amount} ${amount === 1 ? unit.replace(/s$/, "") : unit}` : `effort ${amount}`);
  return joinParts(lift.pass_number && `Pass ${lift.pass_number}`, lift.gear, effort, lift.place) || "Lift";
}

// In the survey's own order, as on the sheet.
export function marksLabel(marks, survey) {
  const seen = splitMarks(marks).sort();
  const own = survey.marks.map((mark) => mark.code).filter((code) => seen.includes(code));
  return [...new Set([...own, ...seen])].join("+");
}

export function catchLabel(row, survey) {
  return joinParts(
    `${row.count === 1 ? "" : `${formatCount(row.count)} × `}${row.species}`,
    sizeLabel(row.length ?? row.size, survey.length_unit).toLowerCase(),
    row.weight && `${row.weight} ${survey.weight_unit}${row.count > 1 ? " each" : ""}`,
    row.batch_weight && `${row.batch_weight} ${survey.weight_unit} in all`,
    { F: "female", M: "male" }[row.sex],
    row.marks ? `has ${marksLabel(row.marks, survey)}` : survey.marks.length && !row.tag && isTarget(survey, row.species) && "unmarked",
    row.tag && `tag ${row.tag}`,
    row.sample && `sample ${row.sample}`,
    row.mark_given && `given ${row.mark_given}`,
    { dead: "died", lost: "lost" }[row.fate],
  );
}

export function rowLabel(kind, row, { rows, survey }) {
  if (kind === "day") return `The day ${dayLabel(row)}`;
  const lift = kind === "lift" ? row : rows.liftOf(row);
  const date = row.date ?? rows.dayOf(lift)?.date;
  const where = joinParts(date && dateLabel(date), lift && liftLabel(lift, survey));
  return kind === "lift" ? `The ${liftNoun(survey)} of ${where}` : `${catchLabel(row, survey)} (${where})`;
}
