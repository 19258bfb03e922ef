// Sends the builder's edits one at a time and in order, and tries again until each has arrived.
// Typing that is not yet confirmed is also kept in the browser, and sent once more when the tab closes.
import { withStorage } from "./storage.js";

const TYPING_PAUSE_MS = 15;
const PATIENCE_MS = 20_000;
const LONGEST_WAIT_MS = 8000;

export class Queue {
  /** Each is `{ do }` for the outline, or `{ fields, field, redraw }` for the selected item's settings. */
  #jobs = [];
  /** The `fields` of saves that were sent and not answered, any of which may have arrived. */
  #unconfirmed = [];
  #sending = null;
  #timer;
  #failures = 0;
  #whenEmpty = [];
  /** Why nothing is being saved, if so: "offline", "signed-out", "server", or the server's word on a conflict. */
  trouble = null;

  /** `show(reply, job)` draws a reply, and `changed()` hears of every change in the queue. */
  constructor({ address, account, state, show, changed }) {
    Object.assign(this, { address, state, show, changed });
    this.prefix = `qalibrate ${account} ${address} `;
    this.storageKey = this.prefix + Math.random().toString(36).slice(2);
    addEventListener("pagehide", () => this.#sendOnLeaving());
    addEventListener("online", () => this.trouble === "offline" && this.#next());
    addEventListener("beforeunload", (event) => this.trouble && event.preventDefault());
  }

  get busy() {
    return this.#jobs.length > 0;
  }

  /** The settings on screen are about to be replaced, so nothing more may be typed into them. */
  get redrawing() {
    return this.#jobs.some((job) => job.do || job.redraw);
  }

  emptied() {
    return new Promise((resolve) => (this.busy ? this.#whenEmpty.push(resolve) : resolve()));
  }

  add(job) {
    const last = this.#jobs.at(-1);
    const typing = (one) => one && !one.do && !one.redraw;
    // A save holds the whole form, so it replaces one that is still waiting.
    if (typing(job) && typing(last) && last !== this.#sending && (last.field === job.field || this.trouble)) this.#jobs.pop();
    this.#jobs.push(job);
    this.#noteChange();
    if (!this.trouble) this.#timer ??= setTimeout(() => this.#next(), typing(job) ? TYPING_PAUSE_MS : 0);
  }

  /** Takes up the typing that an earlier visit could not confirm. */
  recover() {
    for (const key of withStorage(Object.keys) ?? []) {
      if (!key.startsWith(this.prefix)) continue;
      const kept = withStorage((storage) => JSON.parse(storage.getItem(key)));
      // After later edits, an item that looks as it did may have been put back on purpose.
      if (kept) this.add({ ...kept, redraw: true, recovered: key, ...(kept.revision !== this.state.revision && { seen: "" }) });
    }
  }

  /** Ends a conflict, or gives up an edit that the server will not take. */
  settle(keepMine) {
    if (this.#sending || !this.trouble) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.trouble = null;
    const waiting = this.#jobs.filter((job) => !job.do);
    const mine = this.#jobs[0].recovered ? this.#jobs[0] : waiting.at(-1);
    if (!keepMine) this.#forget(mine);
    this.#unconfirmed = [];
    this.#jobs = [];
    this.add(keepMine ? { ...mine, overwrite: true, redraw: true } : { do: "select" });
  }

  #request(job) {
    const { revision, item, type, id, seen } = this.state;
    return { revision, item, type, id, seen, unconfirmed: this.#unconfirmed, ...job };
  }

  #body(job) {
    const body = new URLSearchParams({ csrf: document.querySelector("[name=csrf]").value });
    for (const [name, value] of Object.entries(this.#request(job))) {
      for (const one of [value].flat()) if (one) body.append(name, one);
    }
    return body;
  }

  get #lastSave() {
    return this.#jobs.findLast((job) => !job.do && !job.recovered);
  }

  #noteChange() {
    const save = this.#lastSave;
    withStorage((storage) =>
      save ? storage.setItem(this.storageKey, JSON.stringify(this.#request(save))) : storage.removeItem(this.storageKey),
    );
    this.changed();
  }

  #forget(job) {
    if (job?.recovered) withStorage((storage) => storage.removeItem(job.recovered));
  }

  #sendOnLeaving() {
    if (this.#lastSave) navigator.sendBeacon(`${this.address}/settings`, this.#body(this.#lastSave));
  }

  async #post(job) {
    const body = this.#body(job);
    if (!job.do && !job.recovered && !this.#unconfirmed.includes(job.fields)) this.#unconfirmed.push(job.fields);
    this.#noteChange();
    try {
      const address = `${this.address}/${job.do ? "outline" : "settings"}`;
      const response = await fetch(address, { method: "POST", body, signal: AbortSignal.timeout(PATIENCE_MS) });
      if (response.redirected || response.status === 403) return { failed: "signed-out" };
      if (!response.ok && response.status !== 409) return { failed: "server" };
      const reply = await response.json();
      return reply.state || reply.conflict ? reply : { failed: "server" };
    } catch {
      return { failed: "offline" };
    }
  }

  async #next() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#sending || !this.busy) return;
    const job = (this.#sending = this.#jobs[0]);
    const reply = await this.#post(job);
    if (reply.state) await this.#confirm(job, reply);
    this.#sending = null;
    this.trouble = reply.state ? null : (reply.failed ?? reply);
    if (reply.failed) this.#tryAgain(job);
    this.#noteChange();
    if (!this.busy) for (const resolve of this.#whenEmpty.splice(0)) resolve();
    else if (!this.trouble) this.#next();
  }

  #tryAgain(job) {
    const following = this.#jobs[1];
    if (!job.do && !job.redraw && following && !following.do) this.#jobs.shift();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#next(), Math.min(500 * 2 ** this.#failures++, LONGEST_WAIT_MS));
  }

  async #confirm(job, reply) {
    this.#jobs.shift();
    this.#forget(job);
    this.#unconfirmed = [];
    this.#failures = 0;
    this.trouble = null;
    this.state = reply.state;
    // What waits was meant for an outline that has since changed.
    if (reply.by_others || reply.refused) this.#jobs = this.#jobs.filter((one) => !one.do || one.do.startsWith("select"));
    await this.show(reply, job);
  }
}
