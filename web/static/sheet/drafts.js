// What was typed and has not reached the server yet. The browser keeps it, so that it outlives a reload or a new sign-in.

export class Drafts {
  /** `owner` names the user, the sheet and its numbers. */
  constructor(owner) {
    this.prefix = `draft ${owner} `;
  }

  /** Each tab, or `writer`, has a draft of its own, so that two tabs do not overwrite each other's. */
  keyOf(name, draft) {
    return `${this.prefix}${name} ${draft.writer}`;
  }

  /** Returns whether the browser could keep it. */
  keep(name, draft) {
    try {
      localStorage.setItem(this.keyOf(name, draft), JSON.stringify({ ...draft, typedAt: Date.now() }));
      return true;
    } catch {
      return false;
    }
  }

  forget(name, draft) {
    try {
      localStorage.removeItem(this.keyOf(name, draft));
    } catch {
      // A browser that blocks storage has nothing to forget.
    }
  }

  /** The newest draft of an answer, if there is one. */
  find(name) {
    try {
      const keys = Object.keys(localStorage).filter((key) => key.startsWith(`${this.prefix}${name} `));
      const drafts = keys.map((key) => JSON.parse(localStorage.getItem(key)));
      return drafts.sort((one, other) => other.typedAt - one.typedAt)[0];
    } catch {
      return undefined;
    }
  }
}
