// The marking page's keys, running totals and files. The form works without this script.
"use strict";

const form = document.getElementById("marks");
const lines = [...form.querySelectorAll("[data-line]")];
const keysOn = form.querySelector("[data-keys-on]");
let current = null;
let isEdited = false;

function round(points) {
  return Math.round(points * 1e4) / 1e4;
}

function pointsField(line) {
  return line.querySelector('[data-focus="p"]');
}

function withinTask(line, points) {
  return round(Math.min(Math.max(points, 0), Number(line.dataset.most)));
}

// The same sum as `points_for` in by_hand.py. The server refuses to save if it comes to another total.
function totalOf(line) {
  const typed = pointsField(line).value;
  if (typed !== "") return Number(typed);
  const amounts = [...line.querySelectorAll("[data-points]:checked")].map((box) => Number(box.dataset.points));
  const newPoints = line.querySelector("[data-new-points]").value;
  const hasNewItem = newPoints !== "" || line.querySelector('[data-focus="a"]').value.trim() !== "";
  if (hasNewItem) amounts.push(Number(newPoints));
  const startsFromFullMarks = "startOpen" in line.dataset && Number(newPoints) < 0;
  const start = Number(startsFromFullMarks ? line.dataset.most : line.dataset.start);
  const sum = amounts.reduce((soFar, amount) => soFar + amount, start);
  const byItems = withinTask(line, sum);
  if ("manual" in line.dataset) return amounts.length ? byItems : null;
  const automatic = Number(line.dataset.automatic);
  if (!amounts.some(Boolean)) return automatic;
  return byItems >= round(start) ? Math.max(byItems, automatic) : byItems;
}

function showTotal(line) {
  const total = totalOf(line);
  line.querySelector("[data-total]").textContent = total === null ? "–" : round(total);
  line.querySelector("[data-total-shown]").value = total ?? "";
}

function noteEdit(line, field) {
  const typed = pointsField(line);
  if ("points" in field.dataset && typed.value !== "") {
    const change = Number(field.dataset.points) * (field.checked ? 1 : -1);
    typed.value = withinTask(line, Number(typed.value) + change);
  }
  isEdited = true;
  showTotal(line);
}

function makeCurrent(line) {
  current?.classList.remove("current");
  current = line;
  line.classList.add("current");
}

function stepToTask(step) {
  const place = (lines.indexOf(current) + step + lines.length) % lines.length;
  makeCurrent(lines[place]);
  current.open = true;
  // The summary takes no focus, so that Enter still saves.
  document.activeElement.blur();
  current.scrollIntoView({ block: "nearest" });
}

function givePoints(points) {
  const field = pointsField(current);
  field.value = round(points);
  noteEdit(current, field);
}

function turnPictures() {
  for (const file of document.querySelectorAll("[data-view][open]")) {
    file.dataset.turns = (Number(file.dataset.turns ?? 0) + 1) % 4;
  }
}

// Returns whether the key means something.
function actOnTask(key) {
  const field = current.querySelector(`[data-focus="${CSS.escape(key)}"]`);
  if (key === "t" || key === "T") stepToTask(key === "t" ? 1 : -1);
  else if (key === "f" || key === "0") givePoints(key === "f" ? Number(current.dataset.most) : 0);
  else if (/^[1-9]$/.test(key)) current.querySelectorAll("[data-points]")[key - 1]?.click();
  else if (!field) return false;
  current.open = true;
  field?.focus();
  return true;
}

function act(key) {
  const button = form.querySelector(`[data-key~="${CSS.escape(key)}"]`);
  if (button) button.click();
  else if (key === "r") turnPictures();
  else return current !== null && actOnTask(key);
  return true;
}

function onKey(event) {
  const { key, target } = event;
  const isTyping = target.matches("textarea, select, input:not([type=checkbox])");
  const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
  if (key === "Escape" && isTyping) return target.blur();
  const savesFromAnywhere = key === "Enter" && (event.ctrlKey || event.metaKey);
  const opensTarget = key === "Enter" && target.matches("a, button, summary");
  const isShortcut = keysOn.checked && !isTyping && !hasModifier && !opensTarget && !event.repeat;
  if ((savesFromAnywhere || isShortcut) && act(key)) event.preventDefault();
}

async function showFile(file) {
  const parts = file.querySelector("[data-parts]");
  if (!file.open || parts.dataset.parts) return;
  parts.dataset.parts = "asked";
  parts.textContent = "Opening…";
  const response = await fetch(file.dataset.view).catch(() => null);
  if (response?.ok && !response.redirected) {
    parts.innerHTML = await response.text();
  } else {
    parts.textContent = "It could not be opened. Close it and open it again, or download it.";
    parts.dataset.parts = "";
  }
}

for (const line of lines) {
  line.addEventListener("input", (event) => noteEdit(line, event.target));
  line.addEventListener("focusin", () => makeCurrent(line));
  line.addEventListener("click", () => makeCurrent(line));
  // A browser may have restored what was typed, without telling this script.
  window.addEventListener("pageshow", () => showTotal(line));
  if ("edited" in line.dataset) noteEdit(line, pointsField(line));
}
if (lines.length) makeCurrent(lines.find((line) => "waiting" in line.dataset) ?? lines[0]);

for (const file of document.querySelectorAll("[data-view]")) {
  file.addEventListener("toggle", () => showFile(file));
  showFile(file);
}

keysOn.closest("details").hidden = false;
keysOn.checked = localStorage.getItem("marking-keys") !== "off";
keysOn.addEventListener("change", () => localStorage.setItem("marking-keys", keysOn.checked ? "on" : "off"));
document.addEventListener("keydown", onKey);
form.addEventListener("submit", () => (isEdited = false));
window.addEventListener("beforeunload", (event) => isEdited && event.preventDefault());
