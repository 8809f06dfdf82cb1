// Every survey on this device, each with its own sync, whichever of them is on show.
import { LocalSurvey, tabs } from "./local-survey.js";
import { countProblems } from "./problems.js";
import { listStoredKeys, removeStoredSurvey } from "./storage.js";
import { Sync } from "./sync.js";

class StoredSurveys extends EventTarget {
  // Each has its `localSurvey`.
  syncs = [];
  #reloadTimers = new Map();

  async prepare() {
    tabs?.addEventListener("message", ({ data: key }) => {
      clearTimeout(this.#reloadTimers.get(key));
      this.#reloadTimers.set(key, setTimeout(() => this.load(key), 50));
    });
    addEventListener("online", () => this.#due.forEach((sync) => sync.now()));
    document.addEventListener("visibilitychange", () => document.hidden || this.#loadAll().then(() => this.#due.forEach((sync) => sync.run())));
    await this.#loadAll();
    for (const sync of this.#due) sync.run({ retry: true });
  }

  async #loadAll() {
    await Promise.all((await listStoredKeys()).map((key) => this.load(key)));
  }

  get #due() {
    return this.syncs.filter(({ onShow, localSurvey }) => onShow || localSurvey.unsent || countProblems(localSurvey));
  }

  get unsent() {
    return this.syncs.reduce((sum, { localSurvey }) => sum + localSurvey.unsent, 0);
  }

  get problems() {
    return this.syncs.reduce((sum, { localSurvey }) => sum + countProblems(localSurvey), 0);
  }

  find(key) {
    return this.syncs.find(({ localSurvey }) => localSurvey.key === key);
  }

  // Reads a survey from the disk, and returns its sync if it is there.
  async load(key) {
    const localSurvey = this.find(key)?.localSurvey ?? new LocalSurvey(key);
    await localSurvey.load();
    if (localSurvey.copy && !this.find(localSurvey.key)) {
      const sync = new Sync(localSurvey);
      this.syncs.push(sync);
      sync.addEventListener("change", () => this.#changed(sync));
      localSurvey.addEventListener("change", () => this.#changed(sync));
      this.#changed(sync);
    }
    return this.find(localSurvey.key);
  }

  // For a survey that this tab has just written to without opening it.
  add(key) {
    tabs?.postMessage(key);
    return this.load(key);
  }

  #changed(sync) {
    // A site that was started here may turn out to be a survey that the device has already.
    const twins = this.syncs.filter(({ localSurvey }) => localSurvey.key === sync.localSurvey.key);
    if (twins.length > 1) {
      const kept = twins.find(({ onShow }) => onShow) ?? sync;
      this.syncs = this.syncs.filter((other) => other === kept || !twins.includes(other));
      kept.localSurvey.load();
    }
    this.dispatchEvent(new Event("change"));
  }

  // On request, the surveys with nothing to send are refreshed too, for the next trip out of range.
  syncAll() {
    for (const sync of this.syncs) sync.now();
  }

  async remove(sync) {
    const { localSurvey } = sync;
    if (await (localSurvey.copy.start ? localSurvey.dropEmptySite() : removeStoredSurvey(localSurvey.key))) this.syncs = this.syncs.filter((other) => other !== sync);
    this.#changed(sync);
  }
}

export const storedSurveys = new StoredSurveys();
