// The rules of the stored queue. Each function runs inside one transaction, which keeps tabs apart.
import { LISTS, Rows, groupBy } from "./rows.js";
import { FORMAT, queueOf, resultOf } from "./storage.js";

const FIELDS_OF_SETUP = { length_unit: ["length", "size"], size_width: ["length", "size"], weight_unit: ["weight", "batch_weight"] };

const entriesOfRow = (stores, key, row) => resultOf(stores.queue.index("row").getAll([key, row]));

// Returns the entries added, or null where older entries changed too.
export async function enqueue(stores, key, operations) {
  const added = [];
  let rewritten = false;
  for (const operation of operations) {
    if (operation.action !== "create" && (await replaceEarlier(stores, key, operation))) {
      rewritten = true;
    } else if (operation.action !== "update" || Object.keys(operation.values).length) {
      added.push(append(stores, key, operation));
    }
  }
  return rewritten ? null : added;
}

export function append(stores, key, operation) {
  const entry = { format: FORMAT, book: key, operation, refusal: "" };
  stores.queue.add(entry).onsuccess = ({ target }) => (entry.number = target.result);
  return entry;
}

// All of the entries or none, and none once any may have been sent. Returns which it was.
export async function takeBack(stores, key, entries) {
  const sent = (await resultOf(stores.sent.get(key))) ?? 0;
  if (entries.some((entry) => entry.number <= sent)) return false;
  for (const entry of entries) stores.queue.delete(entry.number);
  return true;
}

// A site that was started here goes on under the key of the survey that the server has for it.
export async function adoptSurvey(stores, from, to, copy) {
  if (from !== to) {
    for (const entry of await queueOf(stores, from)) stores.queue.put({ ...entry, book: to });
    stores.copies.delete(from);
  }
  const stored = await resultOf(stores.copies.get(to));
  if (!stored || stored.start) stores.copies.put(copy, to);
}

// Of a site that the server does not have. Does nothing once it has fish, and returns whether it went.
export async function dropEmptySite(stores, key) {
  const [copy, queue] = [await resultOf(stores.copies.get(key)), await queueOf(stores, key)];
  if (!copy?.start || new Rows(copy, queue).catch.size) return false;
  for (const entry of queue) stores.queue.delete(entry.number);
  stores.copies.delete(key);
  return true;
}

// A figure that a mend leaves alone keeps the setup that it was entered under.
function setupToKeep(first, mend) {
  const gives = ({ values = {} }, names) => names.some((name) => (values[name] ?? null) !== null);
  const kept = Object.entries(FIELDS_OF_SETUP).filter(([, names]) => gives(first, names) && !gives(mend, names));
  return Object.fromEntries(kept.map(([setting]) => [setting, first[setting]]));
}

// Only what the server has refused, or has never been sent, may be taken back.
async function replaceEarlier(stores, key, operation) {
  const earlier = await entriesOfRow(stores, key, operation.row);
  if (!earlier.length) return false;
  const [{ operation: first, number, refusal }] = earlier;
  const deleting = operation.action === "delete";
  const neverSent = number > ((await resultOf(stores.sent.get(key))) ?? 0);
  if (!refusal && !(neverSent && deleting && first.action === "create" && first.kind === "catch")) return false;
  for (const entry of earlier) stores.queue.delete(entry.number);
  if (deleting && first.action === "create") {
    // A refused row is offered again, and the reply that accepted it may have been lost.
    if (refusal) append(stores, key, operation);
    return true;
  }
  const values = Object.assign({}, ...earlier.map((entry) => entry.operation.values), operation.values);
  const mended = deleting ? { base: first.base } : { action: first.action, base: first.base, values, ...setupToKeep(first, operation) };
  stores.queue.put({ format: FORMAT, book: key, number, operation: { ...operation, ...mended }, refusal: "" });
  return true;
}

export async function dropRefused(stores, key, row) {
  const entries = await entriesOfRow(stores, key, row);
  if (entries[0]?.refusal) for (const entry of entries) stores.queue.delete(entry.number);
}

// The next batch after entry number `after`. From here on it counts as possibly sent.
export async function claimBatch(stores, key, { after, most, retry }) {
  const blocked = new Set();
  const batch = [];
  for (const entry of await queueOf(stores, key)) {
    const due = entry.number > after && (retry || !entry.refusal) && !blocked.has(entry.operation.row);
    if (!due) blocked.add(entry.operation.row);
    else if (batch.push(entry) === most) break;
  }
  const sent = (await resultOf(stores.sent.get(key))) ?? 0;
  if (batch.at(-1)?.number > sent) stores.sent.put(batch.at(-1).number, key);
  return batch;
}

// Takes in a reply. Returns null if another tab got a reply first, since this one may be older.
export async function storeReply(stores, key, cursor, { results, state }) {
  const before = await resultOf(stores.copies.get(key));
  if ((before?.cursor ?? "") !== cursor) return null;
  const outcomes = new Map(results.map((result) => [result.id, result]));
  const queue = await queueOf(stores, key);
  const copy = mergeState(before, state, queue);
  for (const { operation } of queue) {
    const outcome = outcomes.get(operation.id)?.outcome;
    if (outcome && outcome !== "refused") aliasDuplicateDay(copy, operation);
  }
  stores.copies.put(copy, key);
  return { copy, queue: dropAnswered(stores, queue, outcomes) };
}

function dropAnswered(stores, queue, outcomes) {
  const gone = new Set();
  for (const entry of queue) {
    const { outcome, message } = outcomes.get(entry.operation.id) ?? {};
    if (outcome === "refused") {
      entry.refusal = message || "The server gave no reason.";
      stores.queue.put(entry);
    } else if (outcome) gone.add(entry);
  }
  // A refused row that was deleted since needs nobody's attention.
  const left = queue.filter((entry) => !gone.has(entry));
  for (const chain of groupBy(left, (entry) => entry.operation.row).values()) {
    const undone = chain[0].operation.action === "create" && chain.at(-1).operation.action === "delete";
    if (undone && chain[0].refusal) for (const entry of chain) gone.add(entry);
  }
  deleteRuns(stores.queue, queue.filter((entry) => gone.has(entry)).map((entry) => entry.number));
  return left.filter((entry) => !gone.has(entry));
}

// One request for each unbroken run of numbers is many times faster than one for each entry.
function deleteRuns(store, numbers) {
  let first = numbers[0];
  numbers.forEach((number, index) => {
    if (numbers[index + 1] === number + 1) return;
    store.delete(IDBKeyRange.bound(first, number));
    first = numbers[index + 1];
  });
}

function mergeState(before, { deleted, complete, ...state }, queue) {
  const copy = { aliases: {}, former: {}, ...before, ...state, format: FORMAT, synced_at: Date.now() };
  if (!before) return copy;
  for (const list of complete ? [] : Object.values(LISTS)) {
    const rows = new Map([...before[list], ...state[list]].map((row) => [row.id, row]));
    for (const id of deleted) rows.delete(id);
    copy[list] = [...rows.values()];
  }
  const seen = new Rows({ ...before, catches: [] }, queue.filter((entry) => entry.operation.kind !== "catch"));
  const kept = new Set([...copy.days, ...copy.lifts].map((row) => row.id));
  for (const row of [...seen.day.values(), ...seen.lift.values()]) {
    if (kept.has(row.id)) delete copy.former[row.id];
    else copy.former[row.id] = row;
  }
  return copy;
}

// Another boat made the same day first, so lifts that name this one belong to that one.
function aliasDuplicateDay(copy, { kind, action, row, values }) {
  if (kind !== "day" || action !== "create" || copy.days.some((day) => day.id === row)) return;
  const duplicate = copy.days.find((day) => day.date === values.date && day.period === (values.period ?? ""));
  if (duplicate) copy.aliases[row] = duplicate.id;
}
