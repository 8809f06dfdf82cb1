// Whether a removal's catches fall fast enough, as estimators/removal judges it.
const LOW_PROBABILITY = 0.2;

function firstTrue(test, from) {
  let [low, step] = [from - 1, 1];
  while (!test(low + step)) [low, step] = [low + step, step * 2];
  let high = low + step;
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (test(middle)) high = middle;
    else low = middle;
  }
  return high;
}

// Carle and Strub's N, in whole numbers. The manual takes a ratio under 21/20 for 1.
function carleStrub(k, t, x, rounded) {
  const falling = (top) => Array.from({ length: k }, (_, i) => BigInt(top - i)).reduce((a, b) => a * b);
  return firstTrue((n) => {
    const top = k * n - x + k;
    const [above, below] = [BigInt(n + 1) * falling(top - t), BigInt(n - t + 1) * falling(top + 1)];
    return rounded ? 20n * above < 21n * below : above <= below;
  }, t);
}

export function catchesDecline(catches, convention) {
  const k = catches.length;
  const t = catches.reduce((sum, caught) => sum + caught, 0);
  const x = catches.reduce((sum, caught, i) => sum + (k - 1 - i) * caught, 0);
  if (k < 2 || 2 * x <= (k - 1) * t) return false;
  if (k === 2) return (catches[0] - catches[1]) / catches[0] > LOW_PROBABILITY;
  let size = carleStrub(k, t, x, false);
  if (convention === "manual") {
    // The manual's N stands unless its rounding cost more than a standard error.
    const n = carleStrub(k, t, x, true);
    const scale = (k * n - x) * (k * n - x - t);
    const divisor = t * (scale - n * (n - t) * k * k);
    const variance = divisor > 0 ? (n * (n - t) * scale) / divisor : 0;
    if (size <= Math.floor(n + Math.max(1, Math.sqrt(variance)))) size = n;
  }
  return t / (k * size - x) > LOW_PROBABILITY;
}
