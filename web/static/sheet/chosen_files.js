// The files that are chosen at one time: what a folder is sifted for, whether they fit, and how they are sent.

import { overheadOf, zip } from "./zip.js";

const PICTURE = /\.(png|jpe?g|gif|webp)$/i;
const LONGEST_SIDE = 2000;

export class ChosenFiles {
  /** `rules` come from `upload_rules` on the server. */
  constructor(rules) {
    this.rules = rules;
    this.skipped = new RegExp(rules.skipped, "i");
    // By `key`, so that the same file dropped again is there once.
    this.entries = new Map();
  }

  /** A file that was picked by itself is always sent. Its namesake may come from another folder, so both stay. */
  addFile(file) {
    this.add({ key: `${file.name}/${file.size}/${file.lastModified}`, path: file.name, file, isInFolder: false });
  }

  add(entry) {
    this.entries.set(entry.key, entry);
  }

  remove(entry) {
    this.entries.delete(entry.key);
  }

  /** `path` begins with the chosen folder's own name. */
  addFromFolder(path, file) {
    const isWantedPicture = this.rules.keepsPictures && PICTURE.test(path) && !this.skipsFolder(path.replace(/\/[^/]*$/, ""));
    if (isWantedPicture || !this.skipped.test(belowTop(path))) this.add({ key: path, path, file, isInFolder: true });
  }

  /** Whether nothing in this folder can hold answers, as in .git or venv. */
  skipsFolder(path) {
    return this.skipped.test(belowTop(`${path}/answers.txt`));
  }

  get largestFirst() {
    return [...this.entries.values()].sort((one, other) => other.file.size - one.file.size);
  }

  get bytes() {
    return this.largestFirst.reduce((sum, entry) => sum + sizeOf(entry), 0);
  }

  get pictures() {
    return this.largestFirst.filter((entry) => PICTURE.test(entry.path));
  }

  /** The fewest files without which the rest would fit. Pictures for the staff go last. */
  get excess() {
    const isWanted = (entry) => Number(this.rules.keepsPictures && PICTURE.test(entry.path));
    const excess = [];
    let bytes = this.bytes;
    for (const entry of this.largestFirst.sort((one, other) => isWanted(one) - isWanted(other))) {
      if (bytes <= this.rules.maxBytes) break;
      excess.push(entry);
      bytes -= sizeOf(entry);
    }
    return excess;
  }

  async shrinkPictures(aboveBytes) {
    for (const entry of this.pictures.filter((picture) => picture.file.size > aboveBytes)) {
      const smaller = await shrunk(entry.file).catch(() => entry.file);
      if (smaller.size >= entry.file.size) continue;
      const path = entry.path.replace(/[^/]*$/, () => smaller.name);
      this.add({ ...entry, path, file: smaller });
    }
  }

  /** A folder goes as one zip. What the staff will look at stays outside it, so that they see it beside the marks. */
  get packed() {
    const isForStaff = (entry) => this.rules.keepsPictures && (PICTURE.test(entry.path) || /\.pdf$/i.test(entry.path));
    const all = [...this.entries.values()].sort((one, other) => (one.path < other.path ? -1 : 1));
    // Two places are kept free, for the zip and for the pasted text.
    const loose = all.filter((entry) => !entry.isInFolder || isForStaff(entry)).slice(0, this.rules.maxFiles - 2);
    return { loose, zipped: all.filter((entry) => !loose.includes(entry)) };
  }

  async toSend() {
    const { loose, zipped } = this.packed;
    const files = loose.map((entry) => entry.file);
    return zipped.length ? [...files, await zip(zipped, "folder.zip")] : files;
  }
}

function belowTop(path) {
  return path.slice(path.indexOf("/") + 1);
}

function sizeOf(entry) {
  return entry.file.size + (entry.isInFolder ? overheadOf(entry.path) : 0);
}

async function shrunk(file) {
  const picture = await createImageBitmap(file);
  const scale = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
  const canvas = new OffscreenCanvas(Math.ceil(picture.width * scale), Math.ceil(picture.height * scale));
  const pen = canvas.getContext("2d");
  // JPEG has no transparency, and would put a plot on black.
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(picture, 0, 0, canvas.width, canvas.height);
  const jpeg = await canvas.convertToBlob({ type: "image/jpeg", quality: 0.8 });
  return new File([jpeg], /\.jpe?g$/i.test(file.name) ? file.name : `${file.name}.jpg`, { type: jpeg.type });
}
