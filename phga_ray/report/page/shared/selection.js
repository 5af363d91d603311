// The plan in view, and the route and the stop that are picked. All parts of a page follow it.
class Picked extends EventTarget {
  view = null;
  route = null;
  stop = null;
  matches = null; // The keys of the stops that a search has found.
  #query = "";

  on(type, listener) {
    this.addEventListener(type, (event) => listener(event.detail));
  }

  show(view) {
    this.view = view;
    this.stops = new Map(view.leftOut.map((stop) => [stop.key, { stop, route: null }]));
    for (const route of view.routes) {
      route.stops.forEach((stop, index) => this.stops.set(stop.key, { stop, route, order: index + 1 }));
    }
    this.#tell("view");
    this.search(this.#query);
    if (this.stops.has(this.stop?.key)) this.pickStop(this.stop.key, "view");
    else this.pickRoute(this.route?.name, "view");
  }

  // `source` is the part where that was done, which then does not scroll.
  pickRoute(name, source) {
    [this.route, this.stop] = [this.view.routes.find((route) => route.name === name) ?? null, null];
    this.#tell("pick", source);
  }

  pickStop(key, source) {
    ({ route: this.route, stop: this.stop } = this.stops.get(key));
    this.#tell("pick", source);
  }

  toggleRoute(name, source) {
    this.pickRoute(this.route?.name === name && !this.stop ? null : name, source);
  }

  search(query) {
    const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const words = plain((this.#query = query)).split(/\s+/).filter(Boolean);
    const fits = ({ stop, route }) => {
      const text = plain([stop.name, stop.id, stop.address, route?.title ?? "left out"].join(" "));
      return words.every((word) => text.includes(word));
    };
    this.matches = words.length ? new Set([...this.stops.values()].filter(fits).map(({ stop }) => stop.key)) : null;
    this.#tell("search");
  }

  #tell(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }
}
