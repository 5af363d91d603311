// The screen of one plan, and which screen is shown.
const DURATIONS = [["Automatic", ""], ["5 seconds", 5], ["30 seconds", 30], ["2 minutes", 120], ["10 minutes", 600]];
const STREETS = { 0: ["#9cc3e0", 1.5], 1: ["#dde2e9", 1.5], 2: ["#d3d9e1", 2.5], 3: ["#c6ced8", 3.5] };
const hasReports = (marks) => Object.values(marks.reports).some((own) => Object.keys(own).length);

class Planner {
  #lines = new Map();
  #tab = null;

  constructor(id, { roles, tiles }) {
    Object.assign(this, { roles, tiles, picked: new Picked(), plan: new Plan(id, (state) => this.#show(state)) });
    const parts = { header: h("header"), tabs: h("nav"), list: h(""), data: h(".data"), canvas: h(".map"), card: h("aside.inspector"), banner: h(".banner"), lanes: h("") };
    this.element = h("main.planner", h(".side", parts.tabs, parts.list, parts.data), h(".stage", parts.canvas, parts.banner, parts.card), parts.lanes);
    this.parts = parts;
    this.duration = h("select", { "aria-label": "How long to search" }, DURATIONS.map(([text, value]) => h("option", { value }, text)));
    this.picked.on("pick", () => this.#inspect());
    enableDragging(this.element, this);
  }

  get seconds() {
    return Number(this.duration.value) || null;
  }

  search(options) {
    this.#tab = "Stops";
    return this.plan.search({ seconds: this.seconds, ...options });
  }

  #show(state) {
    const { parts, picked } = this, focused = document.activeElement?.dataset.key, stage = state.view?.isPlanned;
    document.title = `${state.name} · phga-ray`;
    this.#tab = !state.view ? "Data" : this.#tab ?? (state.view.isPlanned ? "Stops" : "Data");
    this.element.classList.toggle("unplanned", !state.view?.isPlanned);
    this.#showHeader(state);
    this.#showTabs();
    this.#showBanner();
    picked.show(state.view ?? viewOfAddresses(state.data.matches));
    this.views ??= [new StopList(parts.list, picked), new Timelines(parts.lanes, picked)];
    if (!this.map && picked.view.hasMap) this.#addMap();
    else if (stage !== this.stage) this.map?.map.invalidateSize(), this.map?.fit();
    this.stage = stage;
    if (focused) withKey(parts.list.querySelector(picked.matches ? ".found" : ".groups"), { key: focused })?.focus();
    if (state.hasRouter && this.map && !(this.plan.isSearching && picked.stops.size > MOST_NUMBERS)) this.#followStreets(state);
  }

  #showHeader({ name, totals, view, undo, label, search, data, marks }) {
    const { plan } = this, isIdle = !plan.isSearching, isPlanned = Boolean(view?.isPlanned);
    const figure = ([key, [value, text]]) => (key !== "Broken rules" || value > 0) && h(`.${key === "Broken rules" ? "fault" : ""}`, h("dt", key), h("dd", text));
    const main = isIdle
      ? button("primary", isPlanned ? "Plan again" : "Plan routes", () => (hasReports(marks) ? replanDialog(this) : this.search()), { disabled: !view })
      : button("primary.searching", "Stop", plan.stop, { "--seconds": `${search.seconds}s`, "--passed": `${search.began - Date.now() / 1000}s` });
    const actions = [
      button("", "Undo", plan.undo, { disabled: !(undo && isIdle), title: undo ? `Undo ${label}` : "" }),
      button("", "New order", () => orderDialog(this), { disabled: !(view && isIdle && data.tables.length) }),
      button("", "Compare", () => compareDialog(this), { disabled: !isPlanned }),
      button("", "Replan from…", () => replanDialog(this), { disabled: !(isPlanned && isIdle) }),
      button("", "Hand out", () => handOutDialog(this), { disabled: !(isPlanned && isIdle) }),
    ];
    // While it searches, its button must stay under the pointer.
    if (isIdle || !this.actions?.querySelector(".searching")) this.actions = h(".actions", actions, this.duration, main);
    if (!this.parts.header.firstChild) this.parts.header.append(brand(), h("h1", h("bdi", name)), h("dl.totals"), this.actions);
    fill(this.parts.header.querySelector(".totals"), Object.entries(totals ?? {}).map(figure));
    if (!this.actions.isConnected) this.parts.header.lastChild.replaceWith(this.actions);
  }

  #showTabs() {
    const { parts } = this, { view, data } = this.plan.state;
    const tab = (name, count) => h("button", { type: "button", "aria-pressed": name === this.#tab, disabled: !view && name === "Stops", onclick: () => ((this.#tab = name), this.#showTabs()) }, name, count > 0 && h("mark.broken", String(count)));
    fill(parts.tabs, tab("Stops", view?.isPlanned ? view.leftOut.length : 0), tab("Data", data.error ? 1 : 0));
    [parts.list.hidden, parts.data.hidden] = [this.#tab !== "Stops", this.#tab !== "Data"];
    if (this.#tab === "Data") fill(parts.data, dataPanel(this));
  }

  #showBanner(request) {
    const { marks, view, faults = [], estimates = [] } = this.plan.state;
    const isStale = hasReports(marks) || view?.routes.some((route) => route.state && route.stops.some(isMovable));
    const news = isStale ? ["The day has changed.", button("primary", "Replan from…", () => replanDialog(this))] : marks.now && `Replanned from ${marks.now}`;
    const caveat = estimates.length > 0 && h("small", { title: estimates.join("\n") }, "Estimated from straight lines");
    fill(this.parts.banner, request ?? [faults.map((text) => h("span.fault", text)), news, caveat]);
    this.parts.banner.hidden = !this.parts.banner.firstChild;
  }

  #inspect() {
    const parts = this.plan.state.view && inspector(this);
    fill(this.parts.card, parts);
    this.parts.card.hidden = !parts;
  }

  async #addMap() {
    const { map } = (this.map = new RouteMap(this.parts.canvas, this.picked, { tiles: this.tiles }));
    const streets = this.picked.view.isGeographic ? Object.entries(await ask("GET", "streets")) : [];
    if (!streets.length) return;
    map.createPane("streets").style.zIndex = 150;
    const renderer = L.canvas({ pane: "streets" }), attribution = "© OpenStreetMap contributors";
    for (const [weight, lines] of streets) {
      const [color, width] = STREETS[weight], style = { renderer, color, weight: width, interactive: false, attribution };
      L.polyline(lines.map((line) => line.map((point) => this.map.latLng(point))), style).addTo(map);
    }
  }

  // A route is drawn straight until its streets have come, so that no figure waits for the router.
  async #followStreets({ view, revision }) {
    const keyOf = (route) => `${route.name} ${route.line}`, lacking = view.routes.filter((route) => route.line && !this.#lines.has(keyOf(route)));
    const answer = lacking.length && (await this.plan.post("lines", { vehicles: lacking.map((route) => route.name) }));
    if (answer && answer.revision !== revision) return;
    for (const route of lacking) this.#lines.set(keyOf(route), answer.lines[route.name]);
    if (this.#lines.size > 20 * view.routes.length) this.#lines = new Map(view.routes.map((route) => [keyOf(route), this.#lines.get(keyOf(route))]));
    if (answer) this.map.draw((route) => this.#lines.get(keyOf(route)));
  }

  point(at) {
    this.spot ??= L.circleMarker([0, 0], { radius: 11, color: "#1f5fd6", interactive: false });
    this.spot.setLatLng(this.map.latLng(at)).addTo(this.map.map);
    this.map.map.panInside(this.spot.getLatLng(), { padding: [60, 60] });
    clearTimeout(this.spotTimer), (this.spotTimer = setTimeout(() => this.spot.remove(), 4000));
  }

  askForPin(name, use) {
    const end = () => ((this.map.onClick = null), this.element.classList.remove("pinning"), this.#showBanner());
    this.map.onClick = (at) => (end(), use(at));
    this.element.classList.add("pinning");
    this.#showBanner([h("span", "Click where ", h("b", h("bdi", name)), " is."), button("", "Cancel", end)]);
  }
}

// While some are in doubt, the map shows the addresses that are sure, or else the candidates.
function viewOfAddresses(matches) {
  const sure = matches.filter((match) => match.position).map(({ address, position }) => [address, ...position]);
  const leftOut = (sure.length ? sure : matches.flatMap((match) => match.candidates)).map(([name, ...at], index) => ({ id: name, key: `${index}`, name, at }));
  return { hasMap: matches.length > 0, isGeographic: true, isPlanned: false, axis: { begin: 0, length: 1, ticks: [] }, depots: [], routes: [], farOff: [], leftOut };
}

let planner = null;

async function route() {
  const app = document.getElementById("app"), id = location.hash.slice(1), listing = await ask("GET", "plans");
  planner?.plan.close();
  planner = listing.plans.some((plan) => plan.id === id) ? new Planner(id, listing) : null;
  document.title = "phga-ray";
  fill(app, planner ? [planner.parts.header, planner.element] : startScreen(listing));
  document.body.classList.add("busy");
  await Promise.resolve(planner?.plan.watch()).finally(() => document.body.classList.remove("busy"));
}

addEventListener("hashchange", route);
addEventListener("keydown", (event) => {
  if (!planner?.plan.state || event.target.closest("input, dialog")) return;
  if (event.key === "Escape") planner.picked.pickRoute(null);
  if (event.key === "z" && (event.ctrlKey || event.metaKey) && planner.plan.state.undo) planner.plan.undo();
});
route();
