// Files and folders that are dropped anywhere on the page. A near miss would otherwise leave the page.

/** `zoneOf` gives the element to light up for the one under the pointer. `take` gets that zone, the files and the folders. */
export function acceptDrops(zoneOf, take) {
  let lit = null;
  const light = (zone) => {
    lit?.classList.remove("over");
    lit = zone;
    lit?.classList.add("over");
  };
  const carriesFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    light(zoneOf(event.target));
  });
  document.addEventListener("dragleave", () => light(null));
  document.addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    light(null);
    // The items are gone once this event has ended, so all are taken now.
    const [files, folders] = [[], []];
    for (const item of event.dataTransfer.items) {
      const entry = item.webkitGetAsEntry();
      if (entry?.isDirectory) folders.push(entry);
      else if (item.kind === "file") files.push(item.getAsFile());
    }
    take(zoneOf(event.target), files, folders);
  });
}

/** Adds the files of a dropped folder to `chosen`. */
export async function addFolder(chosen, folder) {
  const reader = folder.createReader();
  const nextBatch = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await nextBatch(); batch.length; batch = await nextBatch()) {
    for (const entry of batch) {
      const path = entry.fullPath.slice(1);
      if (entry.isFile) chosen.addFromFolder(path, await new Promise((resolve, reject) => entry.file(resolve, reject)));
      else if (!chosen.skipsFolder(path)) await addFolder(chosen, entry);
    }
  }
}
