// A matrix or a vector as a grid of fields, which the arrow keys move through and a table can be pasted into.

import { element } from "./dom.js";

const PLAIN_NUMBER = /^[-+−]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
// How many rows or columns to begin with, where the question leaves their number open.
const FIRST_LENGTH = 2;

export class Grid {
  /** `shape` has null for a side of any length. `onPrintout` gets pasted text that only the server can split. */
  constructor(box, { name, shape, onEdit, onPrintout }) {
    Object.assign(this, { box, name, onEdit, onPrintout });
    this.isVector = shape.length === 1;
    [this.askedRows, this.askedColumns] = this.isVector ? [1, shape[0]] : shape;
    this.fields = [];
    box.addEventListener("input", (event) => {
      fitToText(event.target);
      this.onEdit(this.cells);
    });
    box.addEventListener("keydown", (event) => this.move(event));
    box.addEventListener("paste", (event) => this.paste(event));
  }

  /** What is typed, without the empty rows and columns beyond those that are asked for. */
  get cells() {
    const rows = this.fields.map((row) => row.map((field) => field.value.trim()));
    const height = rows.findLastIndex((row) => row.some(Boolean)) + 1;
    if (!height) return [];
    const width = Math.max(this.askedColumns ?? 0, ...rows.map((row) => row.findLastIndex(Boolean) + 1));
    return rows.slice(0, Math.max(height, this.askedRows ?? 0)).map((row) => row.slice(0, width));
  }

  show(cells) {
    const isColumn = cells.every((row) => row.length === 1);
    const rows = this.isVector && isColumn ? [cells.flat()] : cells;
    const height = Math.max(this.askedRows ?? FIRST_LENGTH, rows.length);
    const width = Math.max(this.askedColumns ?? FIRST_LENGTH, ...rows.map((row) => row.length));
    if (height !== this.fields.length || width !== this.fields[0].length) this.build(height, width);
    this.fields.forEach((row, down) => row.forEach((field, across) => fill(field, rows[down]?.[across] ?? "")));
  }

  build(height, width) {
    const focusedAt = this.placeOf(document.activeElement);
    this.fields = Array.from({ length: height }, (_, down) => Array.from({ length: width }, (_, across) => this.field(down, across)));
    const rows = this.fields.map((row) => element("tr", {}, ...row.map((field) => element("td", {}, field))));
    const table = element("table", { role: "presentation" }, ...rows);
    const growing = [];
    if (this.askedRows === null) growing.push(this.growButton("Add a row", 1, 0));
    if (this.askedColumns === null) growing.push(this.growButton(this.isVector ? "Add an entry" : "Add a column", 0, 1));
    this.box.replaceChildren(element("div", { className: "scroll" }, table), ...growing);
    if (focusedAt) (this.fields[focusedAt[0]]?.[focusedAt[1]] ?? this.fields[0][0]).focus();
  }

  field(down, across) {
    const place = this.isVector && !down ? `entry ${across + 1}` : `row ${down + 1}, column ${across + 1}`;
    const properties = { autocomplete: "off", autocapitalize: "off", spellcheck: false, enterKeyHint: "next" };
    return element("input", { ...properties, ariaLabel: `${this.name}, ${place}` });
  }

  growButton(label, moreRows, moreColumns) {
    const onclick = () => {
      const [cells, height, width] = [this.cells, this.fields.length, this.fields[0].length];
      this.build(height + moreRows, width + moreColumns);
      this.write(cells, 0, 0);
      this.fields[moreRows * height][moreColumns * width].focus();
    };
    return element("button", { type: "button", className: "small", onclick }, label);
  }

  write(rows, top, left) {
    rows.forEach((row, down) => row.forEach((text, across) => fill(this.fields[top + down][left + across], text)));
  }

  focus() {
    this.fields[0][0].focus();
  }

  placeOf(field) {
    const down = this.fields.findIndex((row) => row.includes(field));
    return down < 0 ? null : [down, this.fields[down].indexOf(field)];
  }

  move(event) {
    const { key, target } = event;
    const place = this.placeOf(target);
    if (!place || event.altKey || event.ctrlKey || event.metaKey) return;
    let next;
    if (key === "Enter") {
      event.preventDefault();
      const all = this.fields.flat();
      next = all[all.indexOf(target) + (event.shiftKey ? -1 : 1)];
    } else if (key in STEPS && !event.shiftKey && !movesCaret(key, target)) {
      next = this.fields[place[0] + STEPS[key][0]]?.[place[1] + STEPS[key][1]];
    }
    if (!next) return;
    event.preventDefault();
    next.focus();
    next.select();
  }

  paste(event) {
    const place = this.placeOf(event.target);
    const text = event.clipboardData.getData("text/plain");
    if (!place || !text.trim()) return;
    const table = plainTable(text);
    const isOneEntry = table ? table.flat().length === 1 : !/[\n\t;[\]&=]|\d,\s+[-\d]/.test(text.trim());
    if (isOneEntry) return;
    event.preventDefault();
    const isWhole = table?.length === this.fields.length && table[0].length === this.fields[0].length;
    const [top, left] = isWhole ? [0, 0] : place;
    if (!table || !this.fields[top + table.length - 1]?.[left + table[0].length - 1]) return this.onPrintout(text);
    this.write(table, top, left);
    this.onEdit(this.cells);
  }
}

function fill(field, text) {
  if (field.value !== text) field.value = text;
  fitToText(field);
}

function fitToText(field) {
  field.size = Math.min(Math.max(field.value.length, 7), 32);
}

/** Whether an arrow key still has text to move through in its own field. */
function movesCaret(key, field) {
  if (key === "ArrowLeft") return field.selectionStart > 0;
  return key === "ArrowRight" && field.selectionEnd < field.value.length;
}

/** A spreadsheet's cells, or rows of bare numbers. Null for anything else, such as a printout with a label or a factor. */
function plainTable(text) {
  const lines = text.split(/\r?\n/).filter((line) => line.trim());
  const isSpreadsheet = lines.every((line) => line.includes("\t")) && !/[[\];=]/.test(text);
  const rows = lines.map((line) => (isSpreadsheet ? line.split("\t") : line.trim().split(/\s+/)).map((cell) => cell.trim()));
  const isEven = rows.every((row) => row.length === rows[0].length);
  return isEven && (isSpreadsheet || rows.flat().every((cell) => PLAIN_NUMBER.test(cell))) ? rows : null;
}
