// What the device keeps on disk. docs/developers/sync-protocol.md describes it, and every later release must open it.
export const FORMAT = 1;
const STORES = ["copies", "queue", "sent", "boards"];
let opening;

// A queue entry holds this key as `book`, which is also its index. Stored names never change.
export const surveyKey = (user, survey) => `${user}/${survey}`;

export function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function open() {
  // No version is named, so that a database that a later release extended still opens.
  const request = indexedDB.open("fishtally");
  request.onupgradeneeded = () => {
    const database = request.result;
    for (const name of ["copies", "sent", "boards"]) database.createObjectStore(name);
    const queue = database.createObjectStore("queue", { keyPath: "number", autoIncrement: true });
    queue.createIndex("book", "book");
    queue.createIndex("row", ["book", "operation.row"]);
  };
  const database = await resultOf(request);
  database.onclose = database.onversionchange = () => {
    database.close();
    opening = null;
  };
  return database;
}

async function begin(mode, mayReopen = true) {
  try {
    return (await (opening ??= open())).transaction(STORES, mode, { durability: "strict" });
  } catch (error) {
    // Safari closes the connection of a page that has been asleep.
    opening = null;
    if (mayReopen) return begin(mode, false);
    throw error;
  }
}

// Resolves only once all of the work is on disk.
async function transact(mode, work) {
  const transaction = await begin(mode);
  const done = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error ?? new Error("The write was cancelled."));
  });
  const stores = Object.fromEntries(STORES.map((name) => [name, transaction.objectStore(name)]));
  const working = (async () => work(stores))();
  working.catch(() => transaction.error || transaction.abort());
  return (await Promise.all([working, done]))[0];
}

export const readStores = (work) => transact("readonly", work);
export const writeStores = (work) => transact("readwrite", work);
export const queueOf = (stores, key) => resultOf(stores.queue.index("book").getAll(key));

export const listStoredKeys = () => readStores(({ copies }) => resultOf(copies.getAllKeys()));

// Does nothing while anything is unsent, and returns whether it was removed.
export function removeStoredSurvey(key) {
  return writeStores(async ({ copies, queue, boards }) => {
    if (await resultOf(queue.index("book").count(key))) return false;
    copies.delete(key);
    boards.delete(key);
    return true;
  });
}

// Where the crew was working. Losing this loses no fish, so a failure is ignored.
export function loadChoices(key) {
  try {
    return JSON.parse(localStorage.getItem(`fishtally/${key}`)) ?? {};
  } catch {
    return {};
  }
}

export function saveChoices(key, choices) {
  try {
    localStorage.setItem(`fishtally/${key}`, JSON.stringify(choices));
  } catch {}
}
