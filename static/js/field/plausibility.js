// Lengths and weights that are probably slips. The fish is stored all the same.
import { GRAMS, MILLIMETRES } from "./server-rules.js";

const SHORTEST_MM = 10;
// Fulton's K is 100 × grams / cm³. These bounds leave room for an eel and for a fat sunfish.
const CONDITION = [0.08, 4];
const FEWEST_TO_COMPARE = 5;
const TIMES_USUAL = 1.6;

export function checkPlausibility(row, { copy, rows, survey }) {
  if (row.length === null) return [];
  const { length_unit: unit, weight_unit: weightUnit } = survey;
  const longest = copy.species.find((species) => species.name === row.species)?.max_length_mm;
  const millimetres = row.length * MILLIMETRES[unit];
  if (longest && millimetres > longest) {
    return [`${row.length} ${unit} is very long: ${row.species} seldom passes ${Math.round(longest / MILLIMETRES[unit])} ${unit}.`];
  }
  if (millimetres < SHORTEST_MM) return [`${row.length} ${unit} is very short for any fish.`];
  if (row.weight === null) return [];
  const condition = (fish) => (100 * fish.weight * GRAMS[weightUnit]) / ((fish.length * MILLIMETRES[unit]) / 10) ** 3;
  const others = rows.catches.filter((fish) => fish.id !== row.id && fish.species === row.species && fish.length && fish.weight && fish.count === 1);
  const usual = others.length >= FEWEST_TO_COMPARE && others.map(condition).sort((a, b) => a - b)[others.length >> 1];
  const [least, most] = usual ? [usual / TIMES_USUAL, usual * TIMES_USUAL] : CONDITION;
  const own = condition(row);
  if (own >= least && own <= most) return [];
  const why = usual
    ? `the others measured suggest about ${Number(((row.weight * usual) / own).toPrecision(2))} ${weightUnit}`
    : `its condition factor is ${Number(own.toPrecision(2))}, and most fish are near 1`;
  return [`${row.weight} ${weightUnit} is ${own < least ? "light" : "heavy"} for ${row.length} ${unit}: ${why}.`];
}
