// The server judges every rule. The page only asks it, and shows what it says.
async function ask(method, path, body) {
  const options = body && { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await fetch(`planner/${path}`, { method, ...options }).catch(() => {
    throw new Error("the server does not answer");
  });
  if (response.status === 204) return null;
  const content = await response.json();
  if (!response.ok) throw Object.assign(new Error(content.error), { status: response.status });
  return content;
}

function toast(text, isError = false) {
  const element = document.getElementById("toast");
  element.textContent = text[0].toUpperCase() + text.slice(1);
  Object.assign(element, { hidden: false, className: isError ? "error" : "", onclick: () => (element.hidden = true) });
  clearTimeout(toast.timer);
  toast.timer = setTimeout(element.onclick, isError ? 12000 : 4000);
}

addEventListener("unhandledrejection", (event) => (event.preventDefault(), toast(event.reason.message, true)));

const button = (kind, text, onclick, more) => h(`button.button.${kind}`, { type: "button", onclick, ...more }, text);
const fill = (element, ...parts) => element.replaceChildren(...h("", ...parts).childNodes);

// One plan, as the server has it. Changes go one after the other, each to the revision in view.
class Plan {
  #turn = Promise.resolve();
  #busy = 0;

  constructor(id, onState) {
    Object.assign(this, { path: `plans/${encodeURIComponent(id)}`, onState, state: null });
  }

  get isSearching() {
    return Boolean(this.state?.search.seconds);
  }

  async watch() {
    const known = this.state, state = await ask("GET", `${this.path}?unless=${known?.tag ?? ""}`).catch((error) => {
      if (!known) throw error;
    });
    if (state && this.state === known && !this.#busy && !this.isClosed) {
      if (known && !this.isSearching && !state.search.seconds) toast("This plan has been changed in another tab, and is shown as it is now.");
      this.#take(state);
    }
    if (!this.isClosed) this.timer = setTimeout(() => this.watch(), this.isSearching ? 300 : 2000);
  }

  #take(state) {
    const hasEnded = this.isSearching && !state.search.seconds, hasBegun = !this.isSearching && state.search.seconds;
    const isWaiting = this.state && hasBegun;
    this.onState((this.state = state));
    if (hasEnded && state.search.error) toast(state.search.error, true);
    if (isWaiting) clearTimeout(this.timer), (this.timer = setTimeout(() => this.watch(), 100));
  }

  // A function for the body is called when its turn has come.
  #send(method, path, body) {
    document.body.classList.add("busy");
    this.#busy += 1;
    const done = this.#turn.then(async () => {
      try {
        const own = typeof body === "function" ? body() : body;
        if (own !== null) this.#take(await ask(method, `${this.path}/${path}`, own && { revision: this.state.revision, ...own }));
      } catch (error) {
        if (error.status === 409) this.#take(await ask("GET", this.path));
        throw error;
      } finally {
        if (!(this.#busy -= 1)) document.body.classList.remove("busy");
      }
    });
    this.#turn = done.catch(() => {});
    return done;
  }

  change(change) {
    return this.#send("POST", "changes", typeof change === "function" ? () => (change = change()) && { change } : { change });
  }

  undo = () => this.#send("POST", "changes", {});
  search = (options) => this.#send("POST", "search", options);
  stop = () => this.#send("DELETE", "search");
  post = (path, body) => ask("POST", `${this.path}/${path}`, body);
  close = () => (clearTimeout(this.timer), (this.isClosed = true));
}

const visitOf = ({ stop, route }) => ({ stop: stop.id, vehicle: stop.place === undefined ? null : route.name, place: stop.place ?? 0 });
const isMovable = (stop) => !["done", "failed", "begun"].includes(stop.progress);
