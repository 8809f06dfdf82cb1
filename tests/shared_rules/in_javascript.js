// Answers a case with the device's code. It is served from among the field page's modules.
import { guardText } from "./catch-file.js";
import { catchesDecline } from "./depletion.js";
import { FieldError } from "./dialog.js";
import { firstDaysMark } from "./forms.js";
import { cellOperations } from "./grid.js";
import { marksLabel } from "./labels.js";
import { countProgress } from "./ledger.js";
import { effortFromTimes } from "./next-lift.js";
import { parseNumber } from "./numbers.js";
import { weightLooksLikeSum } from "./plausibility.js";
import { Rows, defaultMarkGiven, joinMarks, markCombinations, sizeGroup, splitMarks, update } from "./rows.js";
import { USUAL_WIDTH } from "./units.js";

const rowsOf = (copy) => new Rows({ survey: { size_width: 1 }, days: [], lifts: [], catches: [], aliases: {}, ...copy }, []);

function countSurvey({ survey, lifts, fish }) {
  const dayId = ({ date, period }) => `${date} ${period}`;
  const rows = rowsOf({
    survey,
    days: Object.values(lifts).map((lift) => ({ id: dayId(lift), date: lift.date, period: lift.period })),
    lifts: Object.entries(lifts).map(([id, lift]) => ({ id, day: dayId(lift), gear: lift.gear, pass_number: lift.pass_number })),
    catches: fish.map((row, id) => ({ id, ...row })),
  });
  return countProgress(rows).map(({ passes, shared, unsized, ...figures }) => ({ ...figures, unmarked: passes }));
}

function readNumber({ text, decimal_comma }) {
  const number = parseNumber(text, { decimalComma: decimal_comma });
  return Number.isNaN(number) ? null : number;
}

function typeIntoGrid({ typed }) {
  const rows = rowsOf({});
  try {
    for (const { marks, part, count } of typed) {
      const cell = { rows: rows.catches.filter((row) => row.marks === marks), day: { mark: "t" }, part, kind: { marks } };
      for (const operation of cellOperations(cell, count)) rows.apply(operation);
    }
  } catch (error) {
    if (error instanceof FieldError) return null;
    throw error;
  }
  return rows.catches.sort((a, b) => a.count - b.count).map(({ marks, mark_given, fate, count }) => ({ marks, mark_given, fate, count }));
}

function changeDaysMark({ before, after, fish }) {
  const day = { id: "day", mark: before };
  const rows = rowsOf({ days: [day], lifts: [{ id: "lift", day: "day" }], catches: [{ id: "fish", lift: "lift", ...fish }] });
  rows.apply(update("day", day, { mark: after }));
  return rows.catch.get("fish").mark_given;
}

export const RULES = {
  grid: typeIntoGrid,
  changing_a_days_mark: changeDaysMark,
  first_days_mark: firstDaysMark,
  usual_width: ({ unit }) => USUAL_WIDTH[unit],
  ledger: countSurvey,
  occasions: countSurvey,
  tags: countSurvey,
  unmeasured_fish: countSurvey,
  depletion: ({ catches, convention }) => catchesDecline(catches, convention),
  numbers: readNumber,
  size_groups: ({ length, width }) => sizeGroup(length, width),
  joining_marks: ({ marks }) => joinMarks(splitMarks(marks)),
  mark_given: ({ day_mark, marks }) => defaultMarkGiven(day_mark, marks),
  mark_labels: ({ marks, survey_marks }) => marksLabel(marks, { marks: survey_marks.map((code) => ({ code })) }),
  mark_columns: ({ codes, every }) => markCombinations(codes, every),
  weight_as_sum: (fish) => weightLooksLikeSum(fish, fish),
  effort_from_times: ({ set_at, pulled_at, unit }) => effortFromTimes(set_at, pulled_at, unit),
  formula_guard: ({ text }) => guardText(text),
};
