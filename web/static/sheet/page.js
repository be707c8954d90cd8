// The answer sheet. Without this script it is one ordinary form, which is saved by its buttons.

import { Answer } from "./answer.js";
import { Connection } from "./connection.js";
import { announce, replaceHtml } from "./dom.js";
import { Drafts } from "./drafts.js";
import { offerFilling } from "./filling.js";

// Fetching the whole sheet after every pause would double the server's work.
const AFTER_TYPING_MS = 4000;
const BEFORE_SPEAKING_MS = 1000;
const AFTER_FIRST_CHANGE_MS = 400;
const WHILE_READING_MS = 300;
const WHILE_IN_TROUBLE_MS = 3000;
// So that the cost of handing in follows the clock.
const WHILE_IDLE_MS = 60_000;

class Sheet {
  constructor(form) {
    this.form = form;
    this.rules = JSON.parse(form.dataset.rules);
    this.connection = new Connection(form);
    this.drafts = new Drafts(form.elements.sheet.value);
    this.revision = 0;
    this.sending = 0;
    this.isBusy = "busy" in form.dataset;
    this.idleAt = Date.now();
    // The last request's failure, until one succeeds.
    this.trouble = null;
    this.answers = [];
    form.classList.add("scripted");
    this.answers = [...form.querySelectorAll("[data-task]")].map((card) => new Answer(card, this));
    offerFilling(this);
    form.addEventListener("submit", (event) => this.submit(event));
    form.addEventListener("focusout", ({ target, relatedTarget }) => target.closest(".editor")?.contains(relatedTarget) || this.catchUp());
    document.getElementById("hand-in").addEventListener("pointerenter", () => this.catchUp());
    for (const moment of ["focus", "online"]) window.addEventListener(moment, () => this.refresh());
    window.addEventListener("pageshow", (event) => event.persisted && this.refresh());
    document.addEventListener("visibilitychange", () => (document.hidden ? this.saveAll() : this.refresh()));
    window.addEventListener("beforeunload", (event) => this.wouldLoseWork && event.preventDefault());
    this.showStatus();
    this.refreshAfter(this.unsaved.length ? 0 : this.interval);
  }

  part(name) {
    return this.form.querySelector(`[data-part="${name}"]`);
  }

  get unsaved() {
    return this.answers.filter((answer) => answer.draft);
  }

  /** Form fields that say which version of each answer is on show. */
  get revisions() {
    return this.answers.map((answer) => [`revision:${answer.name}`, answer.revision]);
  }

  /** A draft that the browser keeps is sent on the next visit, so the student may leave if staying would not save it. */
  get wouldLoseWork() {
    const staysInVain = (answer) => this.trouble?.kind === "signed-out" || answer.obstacle === "refused";
    return this.sending > 0 || this.unsaved.some((answer) => !staysInVain(answer) || answer.isKept === false);
  }

  get interval() {
    if (this.trouble) return WHILE_IN_TROUBLE_MS;
    // The longer a worker takes, the busier the server is, so the less often it is asked.
    return this.isBusy ? Math.min(WHILE_READING_MS + (Date.now() - this.idleAt) / 5, WHILE_IDLE_MS) : WHILE_IDLE_MS;
  }

  saveAll() {
    return Promise.all(this.answers.map((answer) => answer.save()));
  }

  refreshAfter(milliseconds) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => (document.hidden && !this.unsaved.length ? null : this.refresh()), milliseconds);
  }

  /** Sends what is not saved, and shows what a worker, another tab or the clock has changed. */
  async refresh() {
    this.refreshAfter(WHILE_IDLE_MS);
    await this.saveAll();
    try {
      this.show(await this.connection.state());
    } catch (failure) {
      this.failed(failure);
    }
  }

  show(state) {
    // A save that has failed keeps its trouble on show, even if the sheet can be fetched.
    if (!this.unsaved.some((answer) => !answer.obstacle)) this.trouble = null;
    if (state.revision >= this.revision) {
      const hasFinished = this.isBusy && !state.is_busy;
      this.revision = state.revision;
      if (!this.isBusy) this.idleAt = Date.now();
      this.isBusy = state.is_busy;
      for (const answer of this.answers) if (state.answers[answer.name]) answer.show(state.answers[answer.name]);
      for (const [name, html] of Object.entries(state.parts)) replaceHtml(this.part(name), html);
      this.part("hand-in").classList.toggle("outdated", this.answers.some((answer) => answer.revision > state.revision));
      if (hasFinished) this.pointToUpload();
    }
    if (this.toSay) {
      clearTimeout(this.speaking);
      announce(this.toSay);
    }
    this.toSay = "";
    this.showStatus();
    this.refreshAfter(this.interval);
  }

  /** Says what an upload changed, and brings that into view for a student who is still looking at the drop zone. */
  pointToUpload() {
    const summary = this.form.querySelector("[data-upload-summary]");
    const zoneTop = document.getElementById("fill")?.getBoundingClientRect().top;
    const isWatching = zoneTop >= 0 && zoneTop < innerHeight && !document.activeElement.closest(".question");
    this.toSay = summary?.textContent;
    if (isWatching) summary?.scrollIntoView({ block: "nearest" });
  }

  /** An answer was saved, so the line about the cost may be out of date. */
  saved(answer) {
    this.trouble = null;
    this.say("");
    this.part("hand-in").classList.add("outdated");
    const beginsToCost = this.form.elements.cost.value === "" && answer.state === "read";
    const isTyping = document.activeElement.closest(".editor");
    this.refreshAfter(beginsToCost || !isTyping ? AFTER_FIRST_CHANGE_MS : AFTER_TYPING_MS);
    clearTimeout(this.speaking);
    this.speaking = setTimeout(() => announce(answer.spoken), BEFORE_SPEAKING_MS);
  }

  /** The student has left an answer, perhaps for Hand in. */
  catchUp() {
    if (this.part("hand-in").classList.contains("outdated")) this.refreshAfter(0);
  }

  failed(failure) {
    this.trouble = failure;
    this.showStatus();
    this.refreshAfter(failure.kind === "refused" ? WHILE_IDLE_MS : WHILE_IN_TROUBLE_MS);
  }

  showStatus() {
    const stuck = this.unsaved.filter((answer) => answer.obstacle).map((answer) => answer.name);
    const isUnsaved = this.unsaved.length > 0 || this.sending > 0;
    const status = this.part("saved");
    if (stuck.length) [status.dataset.status, status.textContent] = ["unsaved", `Not saved: ${stuck.join(", ")}`];
    else if (isUnsaved && this.trouble) [status.dataset.status, status.textContent] = ["unsaved", "Not saved yet"];
    else if (isUnsaved) [status.dataset.status, status.textContent] = ["saving", "Saving…"];
    else [status.dataset.status, status.textContent] = ["saved", "Saved"];
    for (const notice of this.form.querySelectorAll("[data-trouble]")) notice.hidden = notice.dataset.trouble !== this.trouble?.kind;
    const reason = this.trouble?.message ?? "";
    for (const slot of this.form.querySelectorAll("[data-reason]")) if (slot.textContent !== reason) slot.textContent = reason;
  }

  async whileSending(work) {
    this.sending += 1;
    this.showStatus();
    try {
      await work();
    } finally {
      this.sending -= 1;
      this.showStatus();
    }
  }

  /** Changes the sheet. What is typed goes first, so that the server knows not to replace it unasked. */
  async post(fields) {
    await this.saveAll();
    try {
      const state = await this.connection.post(this.form.getAttribute("action"), [...fields, ...this.revisions]);
      if (fields.some(([name]) => name === "files" || name === "text")) [this.isBusy, this.idleAt] = [true, Date.now()];
      this.toSay = state.message;
      this.show(state);
    } catch (failure) {
      if (failure.kind === "refused") await this.refresh();
      else this.failed(failure);
      throw failure;
    }
  }

  submit(event) {
    const button = event.submitter;
    event.preventDefault();
    this.say("");
    if (button?.id === "hand-in-button") this.handIn();
    else if (button?.name === "do") this.act(button);
  }

  async act(button) {
    const answer = this.answers.find((one) => one.card.contains(button));
    const isInPanel = answer?.part("panel").contains(button);
    try {
      await this.post([["do", button.value]]);
      if (!isInPanel) return;
      answer.closePanel();
      answer.part("reading").focus();
    } catch (failure) {
      this.say(failure.message || "That could not be saved. Press the button again once the sheet is saving.");
    }
  }

  /** Hands in only what the student has seen: the answers as they are shown, at the cost that is shown. */
  async handIn() {
    if (this.isHandingIn) return;
    if (this.sending) return this.say("Your files are still being sent. Hand in when they have arrived.");
    this.isHandingIn = true;
    const shown = ["request_key", "cost"].map((name) => [name, this.form.elements[name].value]);
    try {
      const justTyped = this.unsaved;
      await this.saveAll();
      const doubtful = this.unsaved[0] ?? justTyped.find((answer) => answer.saved.needs_a_look);
      if (doubtful) return this.stopAt(doubtful);
      const { url } = await this.connection.post(this.form.dataset.handIn, [...shown, ...this.revisions]);
      location.assign(url);
    } catch (failure) {
      await this.refresh();
      if (failure.kind === "signed-out") return this.say("Nothing was handed in.");
      this.say(failure.message || "We could not confirm that this was handed in. Press the button again: it cannot count twice.");
    } finally {
      this.isHandingIn = false;
    }
  }

  stopAt(answer) {
    const reason = answer.draft ? `${answer.name} is not saved yet.` : `Look at how we read ${answer.name}, then press the button again.`;
    this.say(`Nothing was handed in. ${reason}`);
    answer.edit();
  }

  say(message) {
    this.part("message").textContent = message;
  }
}

new Sheet(document.getElementById("sheet"));

// A picture to copy from is enlarged in place, so that it stays beside the answer.
document.addEventListener("click", (event) => {
  const link = event.target.closest("[data-zoom]");
  if (!link) return;
  event.preventDefault();
  const before = link.getBoundingClientRect();
  link.classList.toggle("zoomed");
  const growth = link.getBoundingClientRect().width / before.width - 1;
  if (event.detail) link.closest(".pictures").scrollBy((event.clientX - before.left) * growth, (event.clientY - before.top) * growth);
});
