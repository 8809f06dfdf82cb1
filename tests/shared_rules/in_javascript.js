// Answers a case with the device's code. It is served from among the field page's modules.
import { guardText } from "./catch-file.js";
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
import { judgeProgress } from "./verdict.js";

const rowsOf = (copy) => new Rows({ survey: { size_width: 1 }, days: [], lifts: [], catches: [], aliases: {}, ...copy }, []);

function countSpecies({ survey, lifts, fish, bycatch, set_aside, gear }) {
  const dayId = ({ date, period }) => `${date} ${period}`;
  const targets = bycatch && fish.map((row) => row.species).filter((name) => !bycatch.includes(name));
  const rows = rowsOf({
    survey: { ...survey, targets },
    days: Object.values(lifts).map((lift) => ({ id: dayId(lift), date: lift.date, period: lift.period, mark: lift.mark })),
    lifts: Object.entries(lifts).map(([id, lift]) => ({ id, day: dayId(lift), gear: lift.gear, effort: lift.effort, pass_number: lift.pass_number })),
    catches: fish.map((row, id) => ({ id, ...row })),
  });
  return countProgress(rows, { set_aside, gear }).species;
}

const countSurvey = (given) => countSpecies(given).flatMap(({ groups }) => groups).map(({ passes, shared, unsized, ...figures }) => ({ ...figures, unmarked: passes }));

function judgeSurvey(given) {
  const { verdict, species } = judgeProgress(countSpecies({ bycatch: [], ...given }), given.survey);
  return [{ species: null, ...verdict }, ...species.map((each) => ({ species: each.name, ...each.verdict }))];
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
  verdict: judgeSurvey,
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
