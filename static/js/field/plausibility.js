// Lengths and weights that are probably slips. The fish is stored all the same.
import { GRAMS, MILLIMETRES } from "./server-rules.js";

// A species' fry are about this share of its greatest length, within these bounds in millimetres.
const FRY_SHARE = 0.03;
const FRY_MM = [10, 20];
// A slipped decimal point makes a tenth. The young of the year are seldom under a quarter of the next smallest.
const TIMES_SHORTER = 4;
// Fulton's K is 100 × grams / cm³. These bounds leave room for an eel and for a fat sunfish.
const CONDITION = [0.08, 4];
const FEWEST_TO_COMPARE = 5;
const TIMES_USUAL = 1.6;

// As in surveys/services/survey_data/doubts.py, which gives the reasons.
const STOUTEST_CONDITION = 3;
const WEIGHT_ROUNDING = 0.1;

const conditionOf = (weight, length, survey) => (100 * weight * GRAMS[survey.weight_unit]) / ((length * MILLIMETRES[survey.length_unit]) / 10) ** 3;

export function weightLooksLikeSum({ count, weight, length, size }, survey) {
  if (count < 2 || !weight) return false;
  const longest = length || (size === null ? null : size + survey.size_width);
  return longest === null || conditionOf(weight, longest, survey) > STOUTEST_CONDITION;
}

export const weightsDisagree = ({ count, weight, batch_weight: batch }) =>
  Boolean(weight && batch) && Math.abs(count * weight - batch) > WEIGHT_ROUNDING * Math.max(count * weight, batch);

export const checkPlausibility = (row, localSurvey) => [...checkMeasures(row, localSurvey), ...checkSample(row, localSurvey)];

function checkSample(row, { rows }) {
  const taken = row.sample && rows.catches.some((fish) => fish.sample === row.sample && fish.species === row.species && fish.id !== row.id);
  return taken ? [`Another ${row.species} has sample ${row.sample}.`] : [];
}

function checkMeasures(row, { copy, rows, survey }) {
  if (row.length === null) return [];
  const { length_unit: unit, weight_unit: weightUnit } = survey;
  const longest = copy.species.find((species) => species.name === row.species)?.max_length_mm;
  const millimetres = row.length * MILLIMETRES[unit];
  if (longest && millimetres > longest) {
    return [`${row.length} ${unit} is very long: ${row.species} seldom passes ${Math.round(longest / MILLIMETRES[unit])} ${unit}.`];
  }
  const shortest = Math.min(Math.max((longest ?? 0) * FRY_SHARE, FRY_MM[0]), FRY_MM[1]);
  if (millimetres < shortest) return [`${row.length} ${unit} is very short for ${longest ? row.species : "any fish"}.`];
  const measured = rows.catches.filter((fish) => fish.id !== row.id && fish.species === row.species && fish.length);
  if (measured.length >= FEWEST_TO_COMPARE && measured.every((fish) => fish.length > row.length * TIMES_SHORTER)) {
    const smallest = measured.reduce((least, fish) => Math.min(least, fish.length), Infinity);
    return [`${row.length} ${unit} is very short: the smallest other ${row.species} is ${smallest} ${unit}.`];
  }
  if (row.weight === null) return [];
  const condition = (fish) => conditionOf(fish.weight, fish.length, survey);
  const others = measured.filter((fish) => fish.weight && fish.count === 1);
  const usual = others.length >= FEWEST_TO_COMPARE && others.map(condition).sort((a, b) => a - b)[others.length >> 1];
  const [least, most] = usual ? [usual / TIMES_USUAL, usual * TIMES_USUAL] : CONDITION;
  const own = condition(row);
  if (own >= least && own <= most) return [];
  const why = usual
    ? `the others measured suggest about ${Number(((row.weight * usual) / own).toPrecision(2))} ${weightUnit}`
    : `its condition factor is ${Number(own.toPrecision(2))}, and most fish are near 1`;
  return [`${row.weight} ${weightUnit} is ${own < least ? "light" : "heavy"} for ${row.length} ${unit}: ${why}.`];
}
