// The stops by vehicle, under a search box. A brief list shows only what a search has found.
const MOST_FOUND = 200;

class StopList {
  constructor(element, picked, { isBrief = false } = {}) {
    const search = h("input.search", { type: "search", placeholder: "Find a stop, an address or a vehicle", "aria-label": "Find a stop" });
    Object.assign(this, { picked, isBrief, all: h(".groups"), found: h(".found"), summary: h("small.summary", { role: "status" }) });
    this.frame = h(".rows", this.found, this.all);
    element.classList.add("stops");
    element.append(h(".finder", search, this.summary), this.frame);
    this.groups = new RouteElements(this.all, (route) => this.#group(route));
    search.oninput = () => picked.search(search.value);
    search.addEventListener("keydown", ({ key }) => key === "Enter" && this.found.querySelector(".row")?.click());
    this.frame.addEventListener("click", ({ target }) => {
      if (target.closest(".row")) picked.pickStop(target.closest(".row").dataset.key, "list");
      else if (target.closest(".title")) picked.toggleRoute(target.closest(".group").dataset.vehicle, "list");
    });
    picked.on("view", () => this.draw());
    picked.on("search", () => this.#filter());
    picked.on("pick", (source) => this.#follow(source));
    this.draw();
  }

  draw() {
    const { routes, leftOut, isPlanned } = this.picked.view;
    const absent = { name: null, title: isPlanned === false ? "Not planned yet" : "Left out", stops: leftOut };
    if (!this.isBrief) this.groups.show(leftOut.length ? [absent, ...routes] : [...routes, absent]);
  }

  #group(route) {
    const figures = [counted(stopsOf(route).length, "stop"), route.hours].filter(Boolean).join(" · ");
    const title = h("button.title", { type: "button" }, h("b", h("bdi", route.title)), route.isLocked && h("mark", "locked"), route.state && h("mark.broken", "out"), h("small", figures));
    const rows = route.stops.map((stop, index) => this.#row({ stop, route: route.name === null ? null : route, order: index + 1 }));
    const faults = route.faults?.map((fault) => h("p.fault", fault));
    return h(`.group.${route.name === null ? "absent" : ""}`, { "data-vehicle": route.name ?? undefined, "--colour": route.colour, "--rows": rows.length }, title, faults, rows);
  }

  #row({ stop, route, order }) {
    const marks = [stop.isReload && "reload", stop.isLocked && "locked", stop.mark ?? stop.progress, stop.late && `${stop.late} late`];
    return h(
      `button.row.${stop.faults ? "broken" : ""}.${stop.mark ?? stop.progress ?? ""}`, { type: "button", "data-key": stop.key, "--colour": route?.colour },
      h("span.order", route ? String(order) : "!"),
      h("span.who", h("b", h("bdi", stop.name)), marks.filter(Boolean).map((text) => h("mark", text))),
      h("span.time", stop.time),
      h("small.where", h("bdi.van", route?.title ?? "No vehicle"), stop.address && [" · ", h("bdi", stop.address)]),
      h("small.hours", stop.window),
      [...(stop.faults ?? []), stop.reason].filter(Boolean).map((text) => h(`small.${stop.reason ? "reason" : "fault"}`, text)),
    );
  }

  #filter() {
    const { matches, stops } = this.picked, keys = [...(matches ?? [])];
    this.summary.textContent = !matches ? "" : counted(keys.length, "stop") + (keys.length > MOST_FOUND ? `, of which ${MOST_FOUND} are listed` : "");
    this.found.replaceChildren(...keys.slice(0, MOST_FOUND).map((key) => this.#row(stops.get(key))));
    this.all.hidden = Boolean(matches);
  }

  #follow(source) {
    const { route, stop, matches } = this.picked, row = withKey(matches ? this.found : this.all, stop);
    const target = row ?? (route && !matches && this.groups.of(route.name)?.firstChild);
    markOnly(this.frame, "picked", target || null);
    if (target && source !== "list" && source !== "view") scrollWithin(this.frame, target, 36);
  }
}
