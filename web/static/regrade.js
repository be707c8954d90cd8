// Moves a running regrade's progress bar, and shows the preview when it is ready.
"use strict";

async function followRegrade(bar) {
  for (;;) {
    await new Promise((wake) => setTimeout(wake, 1000));
    const response = await fetch(bar.dataset.source).catch(() => null);
    if (!response?.ok) continue;
    const progress = response.redirected ? null : await response.json();
    if (!progress?.running) return location.reload();
    bar.value = progress.done;
    document.getElementById("done").textContent = progress.done.toLocaleString("en");
  }
}

document.querySelectorAll("progress[data-source]").forEach(followRegrade);
