// Conveniences only: every page works without this script.
"use strict";

// [data-poll] asks its address until the answer is 200, then shows it (or reloads, with data-reload).
async function poll(element) {
  for (let delay = 300; ; delay = Math.min(delay * 1.4, 5000)) {
    await new Promise((wake) => setTimeout(wake, delay));
    const response = await fetch(element.dataset.poll).catch(() => null);
    if (response?.status !== 200) continue;
    if (response.redirected || "reload" in element.dataset) return location.reload();
    element.innerHTML = await response.text();
    const announcer = document.getElementById("announcer");
    if (announcer) announcer.textContent = element.querySelector("[data-summary]")?.textContent ?? "";
    return;
  }
}

function offerCopy(button) {
  const source = document.getElementById(button.dataset.copy);
  const label = button.firstChild;
  button.hidden = false;
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(source.textContent);
      label.textContent = "Copied";
    } catch {
      // The clipboard is closed to pages served without TLS.
      getSelection().selectAllChildren(source);
      label.textContent = "Selected: press Ctrl-C";
    }
    setTimeout(() => (label.textContent = "Copy"), 2500);
  });
}

// Files dropped anywhere on the page count: a near miss would otherwise navigate away from the form.
function acceptDrops(zone) {
  const input = zone.querySelector("input");
  const carriesFiles = (event) => event.dataTransfer.types.includes("Files") && !input.matches(":disabled");
  document.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    zone.classList.remove("over");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
    input.focus();
  });
}

// Refuses an upload that is too large before any time is spent sending it.
function checkSize(input) {
  const { maxBytes, maxFiles } = input.dataset;
  input.addEventListener("change", () => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const fits = bytes <= maxBytes && input.files.length <= maxFiles;
    input.setCustomValidity(fits ? "" : `The limit is ${maxBytes / 1e6} MB in ${maxFiles} files. Send only your answers.`);
    input.reportValidity();
  });
}

document.querySelectorAll("[data-poll]").forEach(poll);
document.querySelectorAll("[data-copy]").forEach(offerCopy);
document.querySelectorAll("[data-drop]").forEach(acceptDrops);
document.querySelectorAll("[data-max-bytes]").forEach(checkSize);
