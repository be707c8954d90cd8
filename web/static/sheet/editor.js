// Where one answer is typed: a text box or, for a matrix or a vector, a grid.

import { Grid } from "./grid.js";

const MOST_ROWS = 12;

export class Editor {
  /** `onEdit` gets `{text}` or `{cells}`. */
  constructor(box, name, onEdit) {
    this.box = box;
    this.text = box.querySelector("textarea");
    this.gridBox = box.querySelector("[data-grid]");
    this.cells = JSON.parse(box.dataset.cells ?? "null");
    // Text was pasted into the grid, and the server has not yet said what its cells are.
    this.awaitsCells = false;
    this.text.addEventListener("input", () => {
      this.fitText();
      onEdit({ text: this.text.value });
    });
    this.fitText();
    if (!this.gridBox) return;
    const onPrintout = (text) => {
      this.awaitsCells = true;
      this.text.value = text;
      onEdit({ text });
    };
    const onCells = (cells) => {
      this.awaitsCells = false;
      onEdit({ cells: JSON.stringify(cells) });
    };
    this.grid = new Grid(this.gridBox, { name, shape: JSON.parse(this.gridBox.dataset.grid), onEdit: onCells, onPrintout });
  }

  get isGrid() {
    return Boolean(this.gridBox) && !this.gridBox.hidden;
  }

  /** Returns false if there is text that cannot be split into cells, which a grid would hide and then overwrite. */
  useGrid(isWanted) {
    const isGrid = isWanted && (Boolean(this.cells) || !this.text.value.trim());
    if (isGrid) this.grid.show(this.cells ?? []);
    this.gridBox.hidden = !isGrid;
    this.text.hidden = isGrid;
    this.box.classList.toggle("as-grid", isGrid);
    for (const button of this.box.querySelectorAll("[data-mode]")) button.ariaPressed = (button.dataset.mode === "grid") === isGrid;
    this.fitText();
    return isGrid === isWanted;
  }

  /** Shows the saved answer, in place of what is there. */
  load({ text, cells }) {
    const hadFocus = this.box.contains(document.activeElement);
    const wasGrid = this.isGrid;
    this.awaitsCells = false;
    this.text.value = text;
    this.cells = cells;
    if (wasGrid && !this.useGrid(true) && hadFocus) this.focus();
    this.fitText();
  }

  /** What was typed here is saved. Only the form that is not being typed into follows it. */
  follow(saved) {
    if (this.awaitsCells) return this.load(saved);
    if (this.isGrid) this.text.value = saved.text;
    // A grid with gaps cannot be read, and so comes back without cells.
    this.cells = this.isGrid ? this.grid.cells : saved.cells;
  }

  loadDraft(draft) {
    this.box.hidden = false;
    const cells = draft.cells ? JSON.parse(draft.cells) : null;
    this.load({ text: draft.text ?? "", cells });
    if (cells && this.grid) this.useGrid(true);
  }

  focus() {
    this.box.hidden = false;
    (this.isGrid ? this.grid : this.text).focus();
  }

  fitText() {
    const lines = this.text.value.split("\n");
    const wrapped = lines.reduce((sum, line) => sum + Math.ceil((line.length + 1) / 120), 0);
    this.text.rows = Math.min(Math.max(wrapped, Number(this.text.dataset.rows)), MOST_ROWS);
  }
}
