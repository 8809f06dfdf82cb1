// One person's copy of one survey, with their queue. It says "change" only of what is on disk.
import { adoptSurvey, append, claimBatch, dropEmptySite, dropRefused, enqueue, storeReply, takeBack } from "./queue.js";
import { Rows, withSetup } from "./rows.js";
import { loadChoices, queueOf, readStores, resultOf, saveChoices, surveyKey, writeStores } from "./storage.js";

// Carries the key of a survey that has changed to the other tabs.
export const tabs = globalThis.BroadcastChannel && new BroadcastChannel("fishtally");

export class LocalSurvey extends EventTarget {
  #turn = Promise.resolve();
  writes = 0;

  constructor(key) {
    super();
    this.key = key;
  }

  get survey() {
    return this.rows.copy.survey;
  }

  // A site that the server has yet to hear of is one entry more.
  get unsent() {
    return this.queue.length + (this.copy.start ? 1 : 0);
  }

  get address() {
    return `#${this.survey.id}/${this.copy.user.id}`;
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
    // Another tab may have sent this new site, and got another id for it.
    const movedTo = !found.copy && this.copy?.start && loadChoices(this.key).movedTo;
    if (movedTo) {
      this.key = surveyKey(this.copy.user.id, movedTo);
      return this.#read();
    }
    // A survey that another tab removed comes back with the next sync.
    this.#show({ ...found, copy: found.copy ?? this.copy });
  }

  load() {
    return this.#runInOrder(() => this.#read());
  }

  #withSetup = (operation) => withSetup(this.survey, operation);

  // Another tab may have removed the survey, and no entry must be left without its copy.
  async #keepCopy(stores) {
    if (this.copy && !(await resultOf(stores.copies.count(this.key)))) stores.copies.put(this.copy, this.key);
  }

  #runWrite(work) {
    this.writes += 1;
    return this.#runInOrder(work).finally(() => (this.writes -= 1));
  }

  // `plan` gives the operations, and runs once every earlier write shows in `rows`.
  // `also` writes what must be stored with them or not at all.
  write(plan, also) {
    return this.#runWrite(async () => {
      const operations = plan().map(this.#withSetup);
      const added = await writeStores(async (stores) => {
        await this.#keepCopy(stores);
        await also?.(stores);
        return enqueue(stores, this.key, operations);
      });
      tabs?.postMessage(this.key);
      if (added) {
        for (const entry of added) {
          this.queue.push(entry);
          this.rows.apply(entry.operation);
        }
        this.dispatchEvent(new Event("change"));
      } else await this.#read();
      return operations;
    });
  }

  // Stores each key of a number in place of the last, so that 35 leaves no trace of having been 3.
  // `plan` is told whether to start from the rows as they are now, and not as the typing found them.
  retype(typing, plan) {
    return this.#runWrite(async () => {
      const [gone, added] = await writeStores(async (stores) => {
        await this.#keepCopy(stores);
        const replacing = typing.entries && (await takeBack(stores, this.key, typing.entries));
        const operations = plan(!replacing).map(this.#withSetup);
        return [replacing ? typing.entries : [], operations.map((operation) => append(stores, this.key, operation))];
      });
      typing.entries = added;
      tabs?.postMessage(this.key);
      this.#show({ queue: [...this.queue.filter((entry) => !gone.some(({ number }) => number === entry.number)), ...added] });
    });
  }

  // Changes a site that the server does not have yet.
  amendStart(changes) {
    return this.#runWrite(async () => {
      await writeStores(async ({ copies }) => {
        const copy = await resultOf(copies.get(this.key));
        if (!copy?.start) return;
        const start = { ...copy.start, ...changes };
        const { site, section, name, county, agency_id } = start;
        copies.put({ ...copy, start, survey: { ...copy.survey, site, section, name, county, agency_id } }, this.key);
      });
      tabs?.postMessage(this.key);
      await this.#read();
    });
  }

  dropEmptySite() {
    return this.#runWrite(async () => {
      const dropped = await writeStores((stores) => dropEmptySite(stores, this.key));
      tabs?.postMessage(this.key);
      await this.#read();
      return dropped;
    });
  }

  async isStored() {
    return (await readStores(({ copies }) => resultOf(copies.count(this.key)))) > 0;
  }

  // The server's survey of this site has another id where someone else started it first.
  // Does nothing if the site was renamed since it was `offered`.
  finishStart(id, offered) {
    return this.#runInOrder(async () => {
      await this.#read();
      const { start, ...copy } = this.copy;
      if (!start || start.id !== offered.id) return;
      const [from, to] = [this.key, surveyKey(copy.user.id, id)];
      await writeStores((stores) => adoptSurvey(stores, from, to, { ...copy, survey: { ...copy.survey, id } }));
      if (from !== to) {
        saveChoices(to, loadChoices(from));
        saveChoices(from, { movedTo: id });
      }
      this.key = to;
      for (const key of [from, to]) tabs?.postMessage(key);
      await this.#read();
    });
  }

  discard(row) {
    return this.#runInOrder(async () => {
      await writeStores((stores) => dropRefused(stores, this.key, row));
      tabs?.postMessage(this.key);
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
        await this.#keepCopy(stores);
        return storeReply(stores, this.key, cursor, reply);
      });
      if (settled) {
        tabs?.postMessage(this.key);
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
