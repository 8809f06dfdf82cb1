// Sends the queue and refreshes the copy. Entry never waits for any of this.
import { SHARED_SETUP } from "./server-rules.js";

const BATCH = 2000;
const TIMEOUT_MS = 60_000;
const AFTER_ENTRY = 2000;
const TYPING_PAUSE = 5000;
const IDLE = 60_000;
// The estimate costs the server more than a save does.
const BOARD_AGE = 60_000;

export class SyncFailure extends Error {
  constructor(code, message = code) {
    super(message);
    this.code = code;
  }
}

export async function fetchJson(path, { body, signal } = {}) {
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
  const headers = { "Content-Type": "application/json", "X-CSRFToken": token };
  const post = body && { method: "POST", headers, body: JSON.stringify(body) };
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS);
  signal?.addEventListener("abort", () => timeout.abort());
  let response, reply;
  try {
    response = await fetch(path, { ...post, signal: timeout.signal, cache: "no-store" });
    reply = await response.json();
  } catch {
    // A Wi-Fi sign-in page answers 200 too.
    if (!response || response.ok || [502, 503, 504].includes(response.status)) throw new SyncFailure("offline");
  } finally {
    clearTimeout(timer);
  }
  if (response.ok) return reply;
  const { code = `http_${response.status}`, message = `The server answered with error ${response.status}.` } = reply?.error ?? {};
  throw new SyncFailure(code, message);
}

export class Sync extends EventTarget {
  busy = false;
  // Why the last try failed. Until one succeeds, nothing is sent before the server has answered.
  failure = null;
  // Whether the survey is on show. Any other is synced only while it has something to send.
  onShow = false;
  #heldUntil = 0;
  #reached = false;
  #batch = BATCH;
  #next = null;
  #timer;
  #entryTimer = null;
  #stop;

  constructor(localSurvey) {
    super();
    this.localSurvey = localSurvey;
  }

  get path() {
    return `/surveys/${this.localSurvey.survey.id}/`;
  }

  // Half of a number is on the disk, and is better not sent.
  holdWhileTyping(typing) {
    this.#heldUntil = typing ? Date.now() + TYPING_PAUSE : 0;
    this.runSoon();
  }

  runSoon() {
    this.#entryTimer ??= setTimeout(() => {
      this.#entryTimer = null;
      this.run();
    }, AFTER_ENTRY);
  }

  // Gives up on a request that hangs, and offers the refused rows again.
  now() {
    this.#stop?.abort();
    return this.run({ retry: true });
  }

  async run({ retry = false } = {}) {
    if (Date.now() < this.#heldUntil) return this.runSoon();
    if (this.busy) return void (this.#next = { retry: retry || this.#next?.retry });
    clearTimeout(this.#timer);
    this.busy = true;
    this.#stop = new AbortController();
    this.dispatchEvent(new Event("change"));
    try {
      await this.#exchange(retry);
      this.failure = null;
      if (this.onShow) this.refreshBoard(retry ? 0 : BOARD_AGE);
    } catch (error) {
      this.failure = error;
      this.#reached = false;
    }
    this.busy = false;
    this.dispatchEvent(new Event("change"));
    const next = this.#next;
    this.#next = null;
    if (next) return this.run(next);
    this.#timer = setTimeout(() => (this.onShow || this.localSurvey.unsent) && this.run(), this.failure ? IDLE / 4 : IDLE);
  }

  async #exchange(retry) {
    const { localSurvey } = this;
    if (localSurvey.copy.start && !(await this.#startSite(retry))) return;
    const fresh = !this.#reached;
    // This also renews the CSRF token, and shows who is signed in.
    if (fresh) await this.#fetchChanges();
    this.#reached = true;
    const waiting = localSurvey.queue.length;
    const sent = await this.#sendQueue(retry);
    if (!sent && !fresh) await this.#fetchChanges();
    // What went through may be the lift or day that a refused row was waiting for.
    if (retry && localSurvey.refused.length && localSurvey.queue.length < waiting) await this.#sendQueue(true);
  }

  // False while the server refuses the site, whose entries then stay in the queue.
  async #startSite(retry) {
    const { localSurvey } = this;
    const { start: { source, refusal, ...site }, survey, user } = localSurvey.copy;
    // A site that was removed, here or in another tab, is still in memory.
    if ((refusal && !retry) || !(await localSurvey.isStored())) return false;
    const [path, signal] = [`/surveys/${source}/sync/sites/`, this.#stop.signal];
    const setup = Object.fromEntries(SHARED_SETUP.map((name) => [name, survey[name]]));
    try {
      if ((await fetchJson(path, { signal })).user !== user.id) throw new SyncFailure("wrong_user");
      const reply = await fetchJson(path, { body: { format: 1, user: user.id, id: survey.id, ...site, setup }, signal });
      await localSurvey.finishStart(reply.survey, site);
      return !localSurvey.copy.start;
    } catch (error) {
      if (error.code !== "refused") throw error;
      await localSurvey.amendStart({ refusal: error.message });
      return false;
    }
  }

  async #fetchChanges() {
    const { cursor, user } = this.localSurvey.copy;
    const reply = await fetchJson(`${this.path}sync/?cursor=${encodeURIComponent(cursor)}`, { signal: this.#stop.signal });
    if (reply.state.user.id !== user.id) throw new SyncFailure("wrong_user");
    await this.localSurvey.storeReply(cursor, reply);
  }

  async #sendQueue(retry) {
    const { localSurvey } = this;
    let after = 0;
    let renewed = false;
    for (;;) {
      const batch = await localSurvey.claimBatch({ after, most: this.#batch, retry });
      if (!batch.length) return after > 0;
      const { cursor, user } = localSurvey.copy;
      const body = { format: 1, user: user.id, cursor, operations: batch.map((entry) => entry.operation) };
      try {
        const reply = await fetchJson(`${this.path}sync/`, { body, signal: this.#stop.signal });
        if (await localSurvey.storeReply(cursor, reply)) after = batch.at(-1).number;
        this.#batch = Math.min(BATCH, this.#batch * 2);
      } catch (error) {
        // A weak signal, or a proxy's size limit, may still let a smaller batch through.
        this.#batch = Math.max(50, this.#batch >> 2);
        if (error.code !== "http_403" || renewed) throw error;
        renewed = true;
        await this.#fetchChanges();
      }
    }
  }

  async refreshBoard(age = 0) {
    const { board, copy } = this.localSurvey;
    if (this.askingBoard || copy.start || (board && (board.cursor === copy.cursor || Date.now() - board.at < age))) return;
    this.askingBoard = true;
    try {
      await this.localSurvey.storeBoard({ ...(await fetchJson(`${this.path}sync/board/`)), cursor: copy.cursor, at: Date.now() });
    } catch {
      // The board says how old its figures are.
    }
    this.askingBoard = false;
    if (this.localSurvey.board !== board) this.refreshBoard(age);
  }
}
