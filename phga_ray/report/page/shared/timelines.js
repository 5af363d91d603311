// A lane for each vehicle, with its figures and its day. The picked stop shows its windows.
const MOST_STAYS = 10000;

class Timelines {
  constructor(element, picked) {
    Object.assign(this, { element, picked, ticks: h(".ticks"), windows: [] });
    const lanes = h(".lanes");
    element.classList.add("timelines");
    element.append(h(".lane.heading", h("small", "Vehicles"), this.ticks), lanes);
    this.lanes = new RouteElements(lanes, (route) => this.#lane(route));
    lanes.addEventListener("click", ({ target }) => {
      const [key, vehicle] = [target.closest("[data-key]")?.dataset.key, target.closest(".lane")?.dataset.vehicle];
      if (key) picked.pickStop(key, "timelines");
      else picked.toggleRoute(vehicle, "timelines");
    });
    picked.on("view", () => this.draw());
    picked.on("pick", (source) => this.#follow(source));
    new ResizeObserver(() => this.#label()).observe(element);
    this.draw();
  }

  draw() {
    const { axis, routes } = this.picked.view;
    setProperty(this.element, "--begin", axis.begin);
    setProperty(this.element, "--length", axis.length);
    this.#label();
    this.lanes.show(routes);
  }

  // Only as many as stand apart.
  #label() {
    const { ticks } = this.picked.view.axis, widest = 8 * Math.max(...ticks.map(([, text]) => text.length + 1));
    const step = ticks[1] ? Math.ceil(widest / (((ticks[1][0] - ticks[0][0]) / 100) * (this.ticks.clientWidth || 1))) : 1;
    this.ticks.replaceChildren(...ticks.filter((_, index) => index % step === 0).map(([at, text]) => h("small", { "--at": `${at}%` }, text)));
  }

  #lane(route) {
    const stops = stopsOf(route), faults = [...(route.faults ?? []), ...stops.flatMap((stop) => stop.faults ?? [])];
    const figures = route.times ? [counted(stops.length, "stop"), route.duration, route.distance, route.cost && `cost ${route.cost}`] : [route.state ? "out of service" : "unused"];
    const name = h(
      "button.name", { type: "button", "aria-pressed": false, title: [route.title, route.hours, route.load, route.state, ...faults].filter(Boolean).join("\n") },
      h("b", h("bdi", route.title), faults.length > 0 && h("mark.broken", `${faults.length} broken`), route.state && h("mark.broken", "out"), route.isLocked && h("mark", "locked")),
      route.load && h(`small.load.${route.fill > 1 + 1e-6 ? "over" : ""}`, { "--fill": Math.min(route.fill, 1) }, route.load),
      h("small.figures", figures.filter(Boolean).join(" · ")),
    );
    const track = h(".track", route.times && [
      this.#bar(`drive.${route.faults.length ? "broken" : ""}`, ...route.times),
      route.rests.map((rest) => this.#bar("rest", ...rest, { title: "Break" })),
      this.picked.stops.size <= MOST_STAYS && route.stops.flatMap((stop, index) => this.#stay(stop, index + 1)),
      route.now !== null && this.#bar("now", route.now, route.now),
    ]);
    return h(".lane", { "data-vehicle": route.name, "--colour": route.colour }, name, track);
  }

  #stay(stop, order) {
    const [arrival, start, departure] = stop.times, kinds = [stop.isReload && "reload", stop.faults && "broken", stop.late && "late", stop.progress, stop.mark];
    const title = [`${order}. ${stop.name}, ${stop.time}`, stop.late && `late by ${stop.late}`, ...(stop.faults ?? [])].filter(Boolean).join("\n");
    const stay = this.#bar(["stay", ...kinds.filter(Boolean)].join("."), start, departure, { "data-key": stop.key, title });
    return start - arrival > 0.01 ? [this.#bar("wait", arrival, start), stay] : [stay];
  }

  #bar(kind, from, to, ...more) {
    return h(`i.${kind}`, { "--from": from, "--to": to }, ...more);
  }

  #follow(source) {
    const { route, stop } = this.picked, lane = this.lanes.of(route?.name);
    this.element.querySelector("[aria-pressed=true]")?.setAttribute("aria-pressed", false);
    lane?.firstChild.setAttribute("aria-pressed", true);
    markOnly(this.element, "picked", lane, withKey(this.element, stop));
    this.windows.forEach((each) => each.remove());
    this.windows = (stop?.windows ?? []).map((each) => this.#bar("window", ...each));
    lane?.lastChild.prepend(...this.windows);
    if (lane && source !== "timelines" && source !== "view") scrollWithin(this.element, lane, this.ticks.offsetHeight + 8);
  }
}

// Unlike scrollIntoView, it leaves the page itself where it is.
function scrollWithin(frame, element, heading) {
  const [outer, inner] = [frame.getBoundingClientRect(), element.getBoundingClientRect()];
  if (inner.top < outer.top + heading || inner.bottom > outer.bottom) frame.scrollTop += inner.top - outer.top - Math.max(heading, (outer.height - inner.height) / 3);
}
