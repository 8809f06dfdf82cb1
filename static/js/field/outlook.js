// How precise a total is now and after more fishing, as in surveys/services/progress/verdict/outlook.py.
// A margin is half the width of 95% limits, in whole percent of the estimate.
const Z = 1.96;
const UNBOUNDED = 999;
const RECENT_DAYS = 3;
const CHANCES = Array.from({ length: 400 }, (_, index) => (index + 0.5) / 400);

export const sum = (items, valueOf = (item) => item) => items.reduce((total, item, index) => total + valueOf(item, index), 0);
const mean = (items, valueOf) => sum(items, valueOf) / items.length;
const wholePercent = (share) => Math.min(Math.floor(100 * share + 0.5), UNBOUNDED);

export function recaptureMargin(recaptures, caught, manual) {
  if (recaptures < 1) return UNBOUNDED;
  const unmarkedShare = manual ? 1 : 1 - recaptures / (Math.max(caught, recaptures) + 2);
  return wholePercent(Math.sinh(Z * Math.sqrt(unmarkedShare / recaptures)));
}

// The population, a day's catch, and the share of unmarked fish that get a mark.
function pace({ samples, atLarge }) {
  const fitted = sum(samples, (day) => day.marked * day.caught) / (sum(samples, (day) => day.recaptured) + 0.5);
  const size = Math.max(fitted, atLarge, ...samples.map((day) => day.marked + day.unmarked), 1);
  // The last day may be only partly entered, so it cannot lower the pace.
  const recent = [samples.slice(-RECENT_DAYS), samples.slice(-RECENT_DAYS - 1, -1)].filter((days) => days.length);
  const last = samples.filter((day) => day.unmarked).at(-1);
  return [size, Math.max(...recent.map((days) => mean(days, (day) => day.caught))), last ? last.newlyMarked / last.unmarked : 0];
}

export function* projectCensus(counts, manual) {
  const [size, daily, marking] = pace(counts);
  let marked = counts.atLarge;
  let recaptures = sum(counts.samples, (day) => day.recaptured);
  let caught = sum(counts.samples, (day) => (day.marked ? day.caught : 0));
  for (;;) {
    yield { margin: recaptureMargin(recaptures, caught, manual), recaptures };
    recaptures += (daily * marked) / size;
    caught += daily;
    marked += marking * daily * (1 - marked / size);
  }
}

export function* projectRecaptureRun(counts, manual) {
  const [size, daily] = pace(counts);
  const run = counts.samples.filter((day) => day.period === "recapture");
  let recaptures = counts.secondRecaptured;
  let caught = sum(run, (day) => day.unmarked) + recaptures;
  for (;;) {
    yield { margin: recaptureMargin(recaptures, caught, manual), recaptures };
    recaptures += (daily * Math.max(run[0].marked - recaptures, 0)) / size;
    caught += (daily * Math.max(size - caught, 0)) / size;
  }
}

export function* projectMarking(counts, manual) {
  const [size, daily, marking] = pace(counts);
  for (let marked = counts.atLarge; ; marked += marking * daily * (1 - marked / size)) {
    const recaptures = (marked * marked) / size;
    yield { margin: recaptureMargin(recaptures, marked, manual), recaptures };
  }
}

function captureChances(catches, ...shares) {
  const [taken, escapes] = [sum(catches), sum(catches, (caught, index) => index * caught)];
  const logs = CHANCES.map((p) => taken * Math.log(p / (1 - (1 - p) ** catches.length)) + escapes * Math.log1p(-p));
  const peak = Math.max(...logs);
  let whole = 0;
  const mass = logs.map((log) => (whole += Math.exp(log - peak)));
  return shares.map((share) => CHANCES[mass.findIndex((part) => part >= share * whole)]);
}

function fishLeft(catches, chance) {
  const missed = (1 - chance) ** catches.length;
  return (sum(catches) * missed) / (1 - missed);
}

function removalMargin(catches) {
  const [most, left, fewest] = captureChances(catches, 0.025, 0.5, 0.975).map((chance) => fishLeft(catches, chance));
  const size = sum(catches) + left;
  return wholePercent(Math.hypot((most - fewest) / 2, Z * Math.sqrt((left * size) / sum(catches))) / size);
}

export function* expectCatches(catches) {
  const [chance] = captureChances(catches, 0.5);
  const left = fishLeft(catches, chance);
  for (let further = 0; ; further += 1) yield left * chance * (1 - chance) ** further;
}

export function* projectRemoval(fished) {
  const catches = [...fished];
  for (const caught of expectCatches(fished)) {
    yield { margin: removalMargin(catches), recaptures: Infinity };
    catches.push(caught);
  }
}

export function leslieMargin(samples) {
  const points = [];
  let taken = 0;
  for (const day of samples) {
    if (day.effort) points.push([taken, day.gearCatch / day.effort]);
    taken += day.unmarked;
  }
  const freedom = points.length - 2;
  if (freedom < 2) return UNBOUNDED;
  const [meanX, meanY] = [mean(points, ([x]) => x), mean(points, ([, y]) => y)];
  const sxx = sum(points, ([x]) => (x - meanX) ** 2);
  const fall = sxx ? -sum(points, ([x, y]) => (x - meanX) * (y - meanY)) / sxx : 0;
  if (fall <= 0) return UNBOUNDED;
  const variance = sum(points, ([x, y]) => (y - meanY + fall * (x - meanX)) ** 2) / freedom;
  const t = Z + 2.4 / freedom + 4.6 / freedom ** 2;
  const [noise, beyond] = [(t * t * variance) / fall ** 2, meanY / fall];
  const firmness = 1 - noise / sxx;
  if (firmness <= 0) return UNBOUNDED;
  return wholePercent(Math.sqrt(noise * (firmness / points.length + beyond ** 2 / sxx)) / firmness / (meanX + beyond));
}
