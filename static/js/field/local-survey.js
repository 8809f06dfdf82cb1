// One person's copy of one survey, with their queue. It says "change" only of what is on disk.
import { claimBatch, dropRefused, enqueue, storeReply } from "./queue.js";
import { Rows } from "./rows.js";
import { queueOf, readStores, resultOf, writeStores } from "./storage.js";

export class LocalSurvey extends EventTarget {
  #turn = Promise.resolve();
  #tabs = globalThis.BroadcastChannel && new BroadcastChannel("fishtally");
  #reloadTimer;
  writes = 0;

  constructor(key) {
    super();
    this.key = key;
    this.#tabs?.addEventListener("message", ({ data }) => {
      if (data !== key) return;
      clearTimeout(this.#reloadTimer);
      this.#reloadTimer = setTimeout(() => this.load(), 50);
    });
  }

  get survey() {
    return this.copy.survey;
  }

  get refused() {
    return this.queue.filter((entry) => entry.refusal);
  }

  // One at a time, so that memory follows the disk in the same order.
  #runInOrder(work) {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  #show(parts) {
    Object.assign(this, parts);
    if (this.copy) this.rows = new Rows(this.copy, this.queue);
    this.dispatchEvent(new Event("change"));
  }

  async #read() {
    const read = async (stores) => ({
      copy: await resultOf(stores.copies.get(this.key)),
      board: await resultOf(stores.boards.get(this.key)),
      queue: await queueOf(stores, this.key),
    });
    const found = await readStores(read);
    // A survey that another tab removed comes back with the next sync.
    this.#show({ ...found, copy: found.copy ?? this.copy });
  }

  load() {
    return this.#runInOrder(() => this.#read());
  }

  // `plan` gives the operations, and runs once every earlier write shows in `rows`.
  write(plan) {
    this.writes += 1;
    const work = async () => {
      const operations = plan().map((operation) => ({ length_unit: this.survey.length_unit, ...operation }));
      const added = await writeStores(async (stores) => {
        if (!(await resultOf(stores.copies.count(this.key)))) stores.copies.put(this.copy, this.key);
        return enqueue(stores, this.key, operations);
      });
      this.#tabs?.postMessage(this.key);
      if (added) {
        for (const entry of added) {
          this.queue.push(entry);
          this.rows.apply(entry.operation);
        }
        this.dispatchEvent(new Event("change"));
      } else await this.#read();
      return operations;
    };
    return this.#runInOrder(work).finally(() => (this.writes -= 1));
  }

  discard(row) {
    return this.#runInOrder(async () => {
      await writeStores((stores) => dropRefused(stores, this.key, row));
      this.#tabs?.postMessage(this.key);
      await this.#read();
    });
  }

  claimBatch(limits) {
    return this.#runInOrder(() => writeStores((stores) => claimBatch(stores, this.key, limits)));
  }

  // False if the reply came too late to use, and the request must be made again.
  storeReply(cursor, reply) {
    return this.#runInOrder(async () => {
      const settled = await writeStores(async (stores) => {
        const lost = this.copy && !(await resultOf(stores.copies.count(this.key)));
        if (lost) stores.copies.put(this.copy, this.key);
        return storeReply(stores, this.key, cursor, reply);
      });
      if (settled) {
        this.#tabs?.postMessage(this.key);
        this.#show(settled);
      } else await this.#read();
      return Boolean(settled);
    });
  }

  async storeBoard(board) {
    await writeStores(({ boards }) => boards.put(board, this.key));
    this.board = board;
    this.dispatchEvent(new Event("change"));
  }
}
