// Small helpers for changing the page without losing the reader's place.

const shownHtml = new WeakMap();

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Puts the server's HTML into a part of the page. If the focus was in that part, it stays there. */
export function replaceHtml(part, html) {
  const parsed = element("template", { innerHTML: html });
  // Replacing what has not changed would swallow a click that is under way.
  const isUnchanged = (shownHtml.get(part) ?? part.innerHTML.trim()) === parsed.innerHTML;
  shownHtml.set(part, parsed.innerHTML);
  if (isUnchanged) return;
  const focused = part.contains(document.activeElement) ? document.activeElement : null;
  if (part.querySelector("details[open]")) parsed.content.querySelector("details")?.setAttribute("open", "");
  part.replaceChildren(parsed.content);
  if (!focused) return;
  const isSame = (control) => control.value === focused.value && control.textContent === focused.textContent;
  const successor = [...part.querySelectorAll("button, a, summary")].find(isSame);
  (successor ?? part).focus({ preventScroll: true });
}

/** Tells a screen reader. */
export function announce(text) {
  document.getElementById("announcer").textContent = text;
}
