// Small helpers for changing the page without losing the reader's place.

const shownHtml = new WeakMap();

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Puts the server's HTML into a part of the page. If the focus was in that part, it stays there. */
export function replaceHtml(part, html) {
  if (shownHtml.get(part) === html) return;
  shownHtml.set(part, html);
  const focused = part.contains(document.activeElement) ? document.activeElement : null;
  part.innerHTML = html;
  if (!focused) return;
  const isSame = (control) => control.value === focused.value && control.textContent === focused.textContent;
  const successor = [...part.querySelectorAll("button, a, summary")].find(isSame);
  (successor ?? part).focus({ preventScroll: true });
}

/** Tells a screen reader. */
export function announce(text) {
  document.getElementById("announcer").textContent = text;
}
