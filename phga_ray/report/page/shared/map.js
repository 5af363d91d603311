// The routes on a Leaflet map. Nothing is fetched until the button for tiles is pressed.
const MOST_DOTS = 10000, MOST_AS_SVG = 3000, MOST_NUMBERS = 150, SAME_SPOT = 7;

class RouteMap {
  #routes = new Map();
  #streetsOf = () => null;

  constructor(element, picked, { tiles, isStill = false } = {}) {
    const { view } = (this.picked = picked), still = isStill && { dragging: false, scrollWheelZoom: false, doubleClickZoom: false, touchZoom: false, boxZoom: false, keyboard: false };
    const plane = !view.isGeographic && { crs: L.CRS.Simple, minZoom: -50, maxZoom: 50 };
    const options = { zoomSnap: 0.25, maxZoom: 20, zoomControl: !isStill, attributionControl: !isStill, preferCanvas: picked.stops.size > MOST_AS_SVG };
    this.map = L.map(element, { ...options, ...plane, ...still });
    this.map.attributionControl?.setPrefix(false);
    this.meridian = [...view.depots, ...view.leftOut].find((place) => place.at)?.at[0] ?? 0;
    this.fit();
    [this.others, this.numbers] = [L.layerGroup().addTo(this.map), L.layerGroup().addTo(this.map)];
    if (!isStill) this.#addControls(tiles);
    this.map.on("moveend", () => this.#number()).on("click", () => this.onClick || picked.pickRoute(null, "map"));
    this.map.on("click", ({ latlng }) => this.onClick?.([latlng.wrap().lng, latlng.lat]));
    picked.on("view", () => this.draw());
    picked.on("search", () => this.#highlight());
    picked.on("pick", (source) => this.#follow(source));
    new ResizeObserver(() => this.map.invalidateSize()).observe(element);
    this.draw();
  }

  // Without a break at the date line.
  latLng([x, y]) {
    return [y, this.picked.view.isGeographic ? x - 360 * Math.round((x - this.meridian) / 360) : x];
  }

  fit(isWhole = false) {
    const { view, stops } = this.picked, farOff = new Set(isWhole ? [] : view.farOff);
    const places = [...view.depots, ...[...stops.values()].map(({ stop }) => stop)];
    const ways = farOff.size ? [] : view.routes.flatMap((route) => route.line ?? []);
    this.fitTo([...places.filter((place) => place.at && !farOff.has(place.id)).map((place) => place.at), ...ways]);
  }

  fitTo(points) {
    const bounds = L.latLngBounds((points.length ? points : [[0, 0]]).map((point) => this.latLng(point)));
    const isPoint = bounds.getNorthEast().equals(bounds.getSouthWest(), 0);
    const maxZoom = this.picked.view.isGeographic ? 17 : isPoint ? 4 : undefined;
    this.map.fitBounds(bounds, { padding: [16, 16], maxZoom, animate: false });
  }

  // `streetsOf` gives a route's line along the streets, once that is known.
  draw(streetsOf = this.#streetsOf) {
    const { view } = this.picked, old = this.#routes;
    [this.#streetsOf, this.#routes] = [streetsOf, new Map()];
    for (const route of view.routes) {
      const line = streetsOf(route) ?? route.line ?? [];
      const data = JSON.stringify([route.colour, line.length, route.line, route.stops.map((stop) => [stop.key, stop.at, !stop.faults])]);
      const kept = old.get(route.name);
      this.#routes.set(route.name, kept?.data === data ? kept : { data, ...this.#route(route, line) });
    }
    for (const [name, layers] of old) if (this.#routes.get(name) !== layers) layers.group.remove();
    this.others.clearLayers();
    this.missed = view.leftOut.filter((stop) => stop.at).map((stop) => this.#dot(stop, "missed", { color: view.isPlanned === false ? "#475467" : "#c4281c", fillColor: "#fff", weight: 2.5 }).addTo(this.others));
    for (const depot of view.depots.filter((place) => place.at)) {
      const icon = L.divIcon({ className: "depot", iconSize: [18, 18] });
      L.marker(this.latLng(depot.at), { icon, keyboard: false }).bindTooltip(() => h("bdi", depot.name)).addTo(this.others);
    }
    this.#highlight();
  }

  #route(route, points) {
    const style = { color: route.colour, className: "route", bubblingMouseEvents: false };
    const line = L.polyline(points.map((point) => this.latLng(point)), style);
    line.on("click", (event) => (this.onClick ? this.map.fire("click", event) : this.picked.toggleRoute(route.name, "map")));
    const stops = this.picked.stops.size > MOST_DOTS ? [] : stopsOf(route).filter((stop) => stop.at);
    const dots = stops.map((stop) => this.#dot(stop, stop.faults ? "stop broken" : "stop", { color: stop.faults ? "#c4281c" : "#fff", fillColor: route.colour, weight: stop.faults ? 3 : 1 }));
    const group = L.featureGroup([line, ...dots]).addTo(this.map);
    line.bringToBack();
    return { group, line, dots };
  }

  // Stops in one spot share a tooltip, and each click picks the next of them.
  #dot(stop, className, style) {
    const radius = Math.min(Math.max(90 / Math.sqrt(this.picked.stops.size), 3.5), 7);
    const dot = L.circleMarker(this.latLng(stop.at), { radius, className, fillOpacity: 1, bubblingMouseEvents: false, ...style });
    dot.key = stop.key;
    dot.bindTooltip(() => h("", this.#near(stop).slice(0, 8).map((each) => this.#caption(each))), { direction: "top" });
    return dot.on("click", (event) => {
      if (this.onClick) return this.map.fire("click", event);
      const keys = this.#near(stop).map((each) => each.stop.key), last = keys.indexOf(this.picked.stop?.key);
      this.picked.pickStop(last < 0 ? stop.key : keys[(last + 1) % keys.length], "map");
    });
  }

  #near(own) {
    const pixel = (stop) => this.map.latLngToLayerPoint(this.latLng(stop.at)), centre = pixel(own);
    return [...this.picked.stops.values()].filter(({ stop }) => stop.at && !stop.isReload && pixel(stop).distanceTo(centre) < SAME_SPOT);
  }

  #caption({ stop, route, order }) {
    return h("", h("b", h("bdi", stop.name)), " ", h("small", route ? [h("bdi", route.title), `, stop ${order}, ${stop.time}`] : "left out"));
  }

  #follow(source) {
    const { route, stop } = this.picked;
    this.#highlight();
    if (source === "map" || source === "view") return;
    if (stop?.at) this.map.panInside(this.latLng(stop.at), { padding: [60, 60], animate: false });
    else if (route?.stops.length && this.picked.stops.size > MOST_NUMBERS) this.fitTo(route.stops.map((each) => each.at).filter(Boolean));
  }

  #highlight() {
    const { route, matches, stops } = this.picked, usual = stops.size > MOST_DOTS ? 0.7 : stops.size > 300 ? 1.5 : 2.5;
    const restyle = (layer, style) => Object.entries(style).some(([key, value]) => layer.options[key] !== value) && layer.setStyle(style);
    const fade = (dot, isLit) => restyle(dot, (matches ? matches.has(dot.key) : isLit) ? { opacity: 1, fillOpacity: 1 } : { opacity: 0.25, fillOpacity: 0.25 });
    for (const [name, { group, line, dots }] of this.#routes) {
      const isPicked = route?.name === name, isLit = isPicked || !route;
      restyle(line, { weight: isPicked ? 4 : usual, opacity: isPicked || (isLit && !matches) ? 0.85 : 0.15 });
      dots.forEach((dot) => fade(dot, isLit));
      if (isPicked) group.bringToFront();
    }
    this.missed.forEach((dot) => fade(dot, true));
    this.#number();
  }

  // All stops in view get their numbers if they are few. Otherwise the picked and the found do.
  #number() {
    const { route, stop: chosen, stops, matches } = this.picked, bounds = this.map.getBounds().pad(0.1);
    const inView = [...stops.values()].filter(({ stop }) => stop.at && !stop.isReload && bounds.contains(this.latLng(stop.at)));
    const isWanted = (each) => (matches ? matches.has(each.stop.key) : each.route && (!route || each.route === route));
    const wanted = inView.filter(isWanted), shown = wanted.length > MOST_NUMBERS ? [] : wanted;
    this.numbers?.clearLayers();
    for (const { stop, route: own, order } of new Set([...shown, ...inView.filter((each) => each.stop === chosen)])) {
      const html = h(`span.${stop === chosen ? "chosen" : ""}.${stop.faults || !own ? "broken" : ""}`, { "--colour": own?.colour }, String(order ?? "!"));
      const icon = L.divIcon({ className: "number", html, iconSize: [20, 20] });
      L.marker(this.latLng(stop.at), { icon, interactive: false, keyboard: false, zIndexOffset: stop === chosen ? 1000 : 0 }).addTo(this.numbers);
    }
  }

  #addControls(tiles) {
    const { view } = this.picked, button = (id, text, onclick) => h("button", { id, type: "button", onclick }, text);
    const bar = h(".controls", button("fit", "Reset", () => this.fit()), view.farOff.length > 0 && button("fit-all", "Show all", () => this.fit(true)));
    if (view.isGeographic) L.control.scale({ imperial: false }).addTo(this.map);
    if (view.isGeographic && tiles) bar.append(...this.#streetsButton(tiles));
    L.DomEvent.disableClickPropagation(bar);
    Object.assign(L.control({ position: "topright" }), { onAdd: () => bar }).addTo(this.map);
  }

  #streetsButton({ url, origin, attribution }) {
    const notice = h("small.notice", { role: "status", hidden: true }, `${origin} has refused its tiles.`);
    const layer = L.tileLayer(url, { maxNativeZoom: 19, maxZoom: 20, opacity: 0.75, referrerPolicy: "origin", attribution: h("", attribution).innerHTML });
    const turn = (isOn) => (isOn ? layer.addTo(this.map) : layer.remove(), (button.ariaPressed = isOn));
    const button = h("button", { id: "streets", type: "button", "aria-pressed": false, title: `Fetches map tiles from ${origin}` }, "Load full map");
    let hasLoaded = false;
    button.onclick = () => (turn(button.ariaPressed !== "true"), (notice.hidden = true));
    layer.on("tileload", () => (hasLoaded = true)).on("tileerror", ({ tile }) => (tile.style.display = "none"));
    layer.on("load", () => hasLoaded || setTimeout(() => (turn(false), (notice.hidden = false))));
    return [button, notice];
  }
}
