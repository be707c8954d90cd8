// The sheet's requests to the server.

const TYPING_TIMEOUT_MS = 15_000;

/** A request that failed. Its `kind` is "offline", "signed-out" or "refused". Only the first two are worth repeating. */
export class Failure extends Error {
  constructor(kind, message = "") {
    super(message);
    this.kind = kind;
  }
}

export class Connection {
  constructor(form) {
    this.form = form;
  }

  /** The whole sheet as it is saved. */
  async state() {
    const state = await this.get(this.form.getAttribute("action"));
    // A new sign-in, perhaps in another tab, brings a new token.
    this.form.elements.csrf_token.value = state.csrf_token;
    return state;
  }

  get(address) {
    const url = new URL(address, location.href);
    url.searchParams.set("sheet", this.form.elements.sheet.value);
    return request(url, { signal: AbortSignal.timeout(TYPING_TIMEOUT_MS) });
  }

  /** `fields` are pairs of a name and a value. */
  async post(address, fields) {
    try {
      return await this.postOnce(address, fields);
    } catch (failure) {
      if (failure.kind !== "old-token") throw failure;
      await this.state();
      return this.postOnce(address, fields);
    }
  }

  postOnce(address, fields) {
    const hasFiles = fields.some(([, value]) => value instanceof File);
    const body = hasFiles ? new FormData() : new URLSearchParams();
    for (const name of ["csrf_token", "sheet"]) body.append(name, this.form.elements[name].value);
    for (const [name, value] of fields) body.append(name, value);
    return request(address, { method: "POST", body, signal: hasFiles ? null : AbortSignal.timeout(TYPING_TIMEOUT_MS) });
  }
}

async function request(url, options) {
  let response, reply;
  try {
    response = await fetch(url, { ...options, headers: { "X-Requested-With": "fetch" } });
    // A proxy's own refusal is not JSON.
    reply = response.status === 413 ? { error: "That is more than the server takes at once." } : await response.json();
  } catch {
    throw new Failure("offline");
  }
  if (response.ok) return reply;
  if (response.status === 401) throw new Failure("signed-out");
  if (response.status === 400) throw new Failure("old-token", reply.error);
  const mayPass = response.status >= 500 || response.status === 429;
  throw new Failure(mayPass ? "offline" : "refused", reply.error);
}
