// One answer on the sheet: saves what is typed, and shows how the server read it.

import { announce, replaceHtml } from "./dom.js";
import { Editor } from "./editor.js";

// The reading should be there 300 ms after the last key, so half of that is left for the server.
const PAUSE_MS = 150;
// With these, the server tells this tab's own earlier saves from those of another tab.
const writer = crypto.getRandomValues(new Uint32Array(2)).join("-");
let sequence = 0;

export class Answer {
  constructor(card, sheet) {
    this.card = card;
    this.sheet = sheet;
    this.name = card.dataset.task;
    this.revision = Number(card.dataset.revision);
    this.editor = new Editor(this.part("editor"), this.name, (content) => this.edited(content));
    // What is typed and not saved yet, and why it cannot be: "conflict" or "refused".
    this.draft = null;
    this.obstacle = null;
    this.foldEditor("folded" in card.dataset);
    card.addEventListener("click", (event) => this.press(event));
    this.restoreDraft();
  }

  part(name) {
    return this.card.querySelector(`[data-part="${name}"]`);
  }

  restoreDraft() {
    const { text } = this.editor;
    const draft = this.sheet.drafts.find(this.name);
    // The student may have typed before this script ran.
    if (text.value !== text.defaultValue || "unsaved" in this.card.dataset) {
      this.foldEditor(false);
      this.edited({ text: text.value });
    } else if (draft) {
      this.foldEditor(false);
      this.editor.loadDraft(draft);
      this.draft = draft;
    }
  }

  /** An answer that came from a file is shown typeset, and its text only on request. */
  foldEditor(isFolded) {
    this.editor.box.hidden = isFolded;
    this.card.classList.toggle("folded", isFolded);
  }

  edited(content) {
    const earlier = this.draft;
    if (earlier) this.sheet.drafts.forget(this.name, earlier);
    this.draft = { ...content, based_on: earlier?.based_on ?? this.revision, writer, sequence: ++sequence };
    this.isKept = this.sheet.drafts.keep(this.name, this.draft);
    if (this.obstacle === "refused") this.setObstacle(null);
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.save(), PAUSE_MS);
    this.sheet.showStatus();
  }

  /** Resolves once nothing is left to save, or it cannot be saved now. */
  save() {
    clearTimeout(this.pause);
    this.saving ??= this.saveDrafts().finally(() => {
      this.saving = null;
      this.sheet.showStatus();
    });
    return this.saving;
  }

  async saveDrafts() {
    try {
      while (this.draft && !this.obstacle) await this.send(this.draft);
    } catch (failure) {
      if (failure.kind === "refused") this.setObstacle("refused", failure.message);
      else this.sheet.failed(failure);
    }
  }

  async send(draft) {
    const { answer, is_conflict } = await this.sheet.connection.post(this.card.dataset.url, Object.entries(draft));
    if (is_conflict) {
      this.show(answer);
      this.setObstacle("conflict");
    } else {
      if (this.draft === draft) {
        this.dropDraft();
        this.editor.follow(answer);
      } else if (this.draft) {
        this.draft.based_on = answer.revision;
      }
      this.revision = Math.max(this.revision, answer.revision);
      this.show(answer);
    }
    this.sheet.saved(is_conflict ? { ...answer, spoken: "" } : answer);
  }

  dropDraft() {
    this.sheet.drafts.forget(this.name, this.draft);
    this.draft = null;
  }

  setObstacle(obstacle, message = "") {
    this.obstacle = obstacle;
    this.part("conflict").hidden = obstacle !== "conflict";
    this.part("refusal").hidden = obstacle !== "refused";
    this.part("refusal").textContent = message;
    this.sheet.showStatus();
  }

  /** `answer` is this answer as the server has it. What is typed and not yet saved is never replaced. */
  show(answer) {
    if (answer.revision < this.revision) return;
    if (answer.revision > this.revision && !this.draft) {
      this.editor.load(answer);
      this.foldEditor(answer.is_folded && !this.editor.box.contains(document.activeElement));
    }
    this.revision = answer.revision;
    this.saved = answer;
    this.card.dataset.state = answer.state;
    // The reply to typing leaves the verdict out, to be quick. It follows when the typing stops.
    this.card.classList.toggle("verdict-outdated", !("verdict" in answer.parts));
    for (const [name, html] of Object.entries(answer.parts)) replaceHtml(this.part(name), html);
    this.markOpenPanel();
  }

  press(event) {
    const button = event.target.closest("button");
    if (!button) return;
    const { mode, panel, choice } = button.dataset;
    if (mode) this.switchMode(mode);
    else if (choice) this.settleConflict(choice);
    else if ("edit" in button.dataset) this.edit();
    else if (panel) this.togglePanel(button);
    else if ("close" in button.dataset) this.closePanel();
    else return;
    event.preventDefault();
  }

  edit() {
    this.foldEditor(false);
    this.editor.focus();
  }

  async switchMode(mode) {
    await this.save();
    // Until a draft is saved, the other form of it is out of date.
    const hasSwitched = !this.draft && this.editor.useGrid(mode === "grid");
    this.part("no-grid").hidden = hasSwitched || mode !== "grid" || Boolean(this.draft);
    this.editor.focus();
  }

  settleConflict(choice) {
    this.setObstacle(null);
    if (choice === "mine") {
      this.draft.based_on = this.revision;
      this.edited("cells" in this.draft ? { cells: this.draft.cells } : { text: this.draft.text });
    } else {
      this.dropDraft();
      this.editor.load(this.saved);
      this.sheet.showStatus();
    }
    this.editor.focus();
  }

  /** A panel lists the other values that were found, or shows a report's pages. */
  async togglePanel(button) {
    const panel = this.part("panel");
    const kind = button.dataset.panel;
    if (this.card.dataset.showing === kind) return this.closePanel();
    this.card.dataset.showing = kind;
    this.markOpenPanel();
    panel.innerHTML = '<p class="waiting">Opening…</p>';
    try {
      const { html } = await this.sheet.connection.get(button.dataset.url);
      if (this.card.dataset.showing !== kind) return;
      panel.innerHTML = html;
      panel.focus({ preventScroll: true });
      panel.scrollIntoView({ block: "nearest" });
    } catch (failure) {
      panel.textContent = failure.message || "This could not be opened. Check your connection, and try again.";
      announce(panel.textContent);
    }
  }

  closePanel() {
    const opener = this.card.querySelector(`[data-panel="${this.card.dataset.showing}"]`);
    const hadFocus = this.part("panel").contains(document.activeElement);
    this.card.dataset.showing = "";
    this.part("panel").replaceChildren();
    this.markOpenPanel();
    if (hadFocus) (opener ?? this.part("reading")).focus();
  }

  markOpenPanel() {
    for (const button of this.card.querySelectorAll("[data-panel]")) {
      button.ariaExpanded = button.dataset.panel === this.card.dataset.showing;
    }
  }
}
