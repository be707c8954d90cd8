// Sends files, folders and pasted output as soon as they are chosen: to fill the sheet, or for a task that staff mark.

import { ChosenFiles } from "./chosen_files.js";
import { element } from "./dom.js";
import { acceptDrops, addFolder } from "./dropping.js";

// A phone's photo is made smaller than this before it is sent. Handwriting stays legible.
const LARGE_PICTURE_BYTES = 3e6;
const PASTED = { name: "(pasted)", writer: "any" };
const CANNOT_SEND = {
  offline: "This was not sent, because the server cannot be reached.",
  "signed-out": "This was not sent, because you are signed out. Sign in again first.",
};

function megabytes(bytes) {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/** One place that takes files: the top of the sheet, or a task that staff mark. */
class Zone {
  constructor(box, sheet) {
    this.box = box;
    this.sheet = sheet;
    this.progress = box.querySelector("[data-progress]");
    this.field = box.querySelector('[type="file"]').name;
    for (const input of box.querySelectorAll('[type="file"]')) {
      input.addEventListener("change", () => this.takePicked(input));
      // Some may have been picked before this script ran.
      this.takePicked(input);
    }
  }

  takePicked(input) {
    const chosen = new ChosenFiles(this.sheet.rules);
    for (const file of input.files) {
      if (file.webkitRelativePath) chosen.addFromFolder(file.webkitRelativePath, file);
      else chosen.addFile(file);
    }
    if (input.files.length) this.sendChosen(chosen);
    input.value = "";
  }

  async take(files, folders = []) {
    const chosen = new ChosenFiles(this.sheet.rules);
    for (const file of files) chosen.addFile(file);
    this.box.scrollIntoView({ block: "nearest" });
    try {
      for (const folder of folders) await addFolder(chosen, folder);
    } catch {
      return this.complain("That folder could not be opened. Choose its files instead.");
    }
    return this.sendChosen(chosen);
  }

  sendChosen(chosen) {
    return this.sheet.whileSending(async () => {
      this.showWaiting();
      await chosen.shrinkPictures(chosen.excess.length ? 0 : LARGE_PICTURE_BYTES);
      if (chosen.excess.length) return this.helpWithSize(chosen);
      if (!chosen.entries.size) return this.complain("Nothing there can hold answers. Choose what your program printed or saved.");
      const files = await chosen.toSend().catch(() => null);
      if (!files) return this.complain("A file changed or moved after you chose it. Choose it again.");
      return this.send(files.map((file) => [this.field, file]));
    });
  }

  /** Returns whether it arrived. With the same `key`, a second try cannot count twice. */
  async send(fields, key = crypto.getRandomValues(new Uint32Array(3)).join("-")) {
    this.showWaiting();
    try {
      await this.sheet.post([...fields, ["upload_key", key]]);
      this.progress.replaceChildren();
      this.onSent?.(fields);
    } catch (failure) {
      const again = failure.kind === "refused" ? [] : [this.button("Send it again", () => this.sheet.whileSending(() => this.send(fields, key)))];
      this.complain(failure.message || CANNOT_SEND[failure.kind], ...again);
    }
  }

  helpWithSize(chosen) {
    const { excess } = chosen;
    let text = `That is ${megabytes(chosen.bytes)}, and the limit is ${chosen.rules.maxBytes / 1e6} MB.`;
    if (excess.some((entry) => /\.(zip|tar|t?gz)$/i.test(entry.path))) {
      text += " Drop the folder itself in place of its archive: what cannot hold answers is then left out.";
    } else if (excess.some((entry) => /\.(mat|npz)$/i.test(entry.path))) {
      text += " Save only your answers, not the whole workspace.";
    }
    if (excess.length === chosen.entries.size) return this.complain(text);
    const leftOut = excess.length === 1 ? excess[0].file.name : `${excess.length} large files`;
    const sendRest = () => {
      for (const entry of excess) chosen.remove(entry);
      this.sendChosen(chosen);
    };
    return this.complain(text, this.button(`Leave out ${leftOut}`, sendRest));
  }

  showWaiting() {
    if (this.progress.contains(document.activeElement)) this.progress.focus();
    this.progress.replaceChildren(element("p", { className: "waiting" }, "Sending…"));
  }

  complain(text, ...buttons) {
    this.progress.replaceChildren(element("div", { className: "notice error" }, element("p", {}, text), ...buttons));
  }

  button(label, onclick) {
    return element("button", { type: "button", className: "small", onclick }, label);
  }
}

/** The box for a whole Command Window. Pasting into it is enough, and what it holds is kept until it has arrived. */
function offerPasting(zone, sheet) {
  const box = zone.box.querySelector("textarea");
  const send = () => box.value.trim() && sheet.whileSending(() => zone.send([["text", box.value]]));
  const keep = () => sheet.drafts.keep(PASTED.name, { ...PASTED, text: box.value });
  box.value ||= sheet.drafts.find(PASTED.name)?.text ?? "";
  box.addEventListener("input", (event) => {
    keep();
    if (event.inputType === "insertFromPaste") send();
  });
  zone.box.querySelector("[data-send-text]").addEventListener("click", (event) => {
    event.preventDefault();
    if (!send()) box.focus();
  });
  zone.onSent = ([[name, text]]) => {
    if (name !== "text" || text !== box.value) return;
    box.value = "";
    sheet.drafts.forget(PASTED.name, PASTED);
  };
}

export function offerFilling(sheet) {
  const zones = new Map([...sheet.form.querySelectorAll("[data-drop]")].map((box) => [box, new Zone(box, sheet)]));
  const main = zones.get(document.getElementById("fill"));
  const zoneOf = (target) => target.closest?.("[data-task]")?.querySelector("[data-drop]") ?? main?.box ?? [...zones.keys()][0];
  if (!zones.size) return;
  if (main) offerPasting(main, sheet);
  acceptDrops(zoneOf, (box, files, folders) => zones.get(box).take(files, folders));
  // A screenshot from the clipboard. A spreadsheet puts a picture there too, beside its text.
  document.addEventListener("paste", ({ clipboardData, target }) => {
    if (clipboardData.files.length && !clipboardData.getData("text/plain")) zones.get(zoneOf(target)).take([...clipboardData.files]);
  });
}
