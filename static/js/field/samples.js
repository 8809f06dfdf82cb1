// Sample numbers, such as those of scale envelopes, which count up by themselves.
const LAST_DIGITS = /\d+(?=\D*$)/;

// A-009 is followed by A-010. Nothing follows a name with no digit.
export function followingSample(sample) {
  if (!LAST_DIGITS.test(sample)) return "";
  return sample.replace(LAST_DIGITS, (digits) => String(BigInt(digits) + 1n).padStart(digits.length, "0"));
}

// It follows this device's last, since each boat has its own envelopes, and passes over any that are used.
export function nextSample({ localSurvey: { rows }, choices }) {
  const sampled = rows.catches.filter((row) => row.sample);
  const own = choices.recent.map((id) => rows.catch.get(id)).findLast((row) => row?.sample);
  const last = own?.sample ?? choices.lastSample ?? sampled.at(-1)?.sample;
  const used = new Set(sampled.map((row) => row.sample));
  let next = last ? followingSample(last) : "1";
  while (used.has(next)) next = followingSample(next);
  return next;
}
