// Numbers as people write them, as in surveys/services/survey_data/numbers.py.
const spelling = (mark, grouping) =>
  new RegExp(`^[-+]?(\\d+|[1-9]\\d{0,2}([${grouping} '’\\xa0\\u202f])\\d{3}(\\2\\d{3})*|(?=[${mark}]\\d))([${mark}]\\d*)?(e[-+]?\\d{1,3})?$`, "i");
const SPELLINGS = { ".": spelling(".", ","), ",": spelling(",", ".") };

// NaN if the text is no number, or could be two, as 1,234 could unless commas are known to be decimal.
export function parseNumber(typed, { decimalComma = false } = {}) {
  const text = typed.trim().replaceAll("−", "-");
  const marks = Object.keys(SPELLINGS).filter((mark) => SPELLINGS[mark].test(text));
  const ambiguous = marks.length > 1 && text.includes(",");
  const mark = ambiguous ? decimalComma && "," : marks[0];
  return mark ? Number(text.replace(new RegExp(`[^-+\\deE${mark}]`, "g"), "").replace(",", ".")) : NaN;
}
