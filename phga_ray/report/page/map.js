
// The map zooms and pans by its viewBox. Nothing is fetched until the button for streets is pressed.
const map = document.querySelector(".view .map");
const home = map.getAttribute("viewBox").split(" ").map(Number);
const streets = document.getElementById("streets");
const DEEPEST_ZOOM = 2000, DEEPEST_TILES = 19, TILE_PIXELS = 256;
let view = home;

function pointAt(clientX, clientY) {
  return new DOMPoint(clientX, clientY).matrixTransform(map.getScreenCTM().inverse());
}

function show(box) {
  view = box;
  map.setAttribute("viewBox", box.join(" "));
  map.style.setProperty("--shrink", box[2] / home[2]);
  if (!streets) return;
  // The top left corner and one unit, in shares of the world's map; and a unit in kilometres.
  const [west, north, share, kilometres] = map.dataset.world.split(" ").map(Number);
  const pixels = map.getScreenCTM().a;
  showRuler(kilometres / pixels);
  showTiles(west, north, share, pixels);
}

function showRuler(perPixel) {
  const power = 10 ** Math.floor(Math.log10(60 * perPixel));
  const length = [1, 2, 5, 10].find((factor) => factor * power >= 60 * perPixel) * power;
  const ruler = document.getElementById("ruler");
  ruler.style.width = `${length / perPixel}px`;
  ruler.textContent = length < 1 ? `${+(1000 * length).toPrecision(1)} m` : `${length} km`;
}

function showTiles(west, north, share, pixels) {
  const layer = document.getElementById("tiles"), wanted = new Map();
  if (streets.ariaPressed === "true") {
    const level = Math.round(Math.log2(pixels / share / TILE_PIXELS));
    const z = Math.min(Math.max(level, 0), DEEPEST_TILES), count = 2 ** z, side = 1 / count / share;
    const edges = map.getBoundingClientRect();
    const [from, to] = [pointAt(edges.left, edges.top), pointAt(edges.right, edges.bottom)];
    const tile = (origin, units) => Math.floor((origin + units * share) * count);
    for (let y = Math.max(tile(north, from.y), 0); y <= Math.min(tile(north, to.y), count - 1); y++) {
      for (let x = tile(west, from.x); x <= tile(west, to.x); x++) {
        const values = { z, x: ((x % count) + count) % count, y };
        const href = streets.dataset.tiles.replace(/{([zxy])}/g, (_, key) => values[key]);
        const corner = { x: (x / count - west) / share, y: (y / count - north) / share };
        wanted.set(`${z}/${x}/${y}`, { href, ...corner, width: side, height: side });
      }
    }
  }
  for (const image of [...layer.children]) wanted.delete(image.dataset.tile) || image.remove();
  for (const [name, attributes] of wanted) {
    const image = layer.appendChild(document.createElementNS(map.namespaceURI, "image"));
    image.dataset.tile = name;
    for (const [key, value] of Object.entries(attributes)) image.setAttribute(key, value);
  }
}

function everything() {
  const [left, top, right, bottom] = map.dataset.all.split(/[ ,]/).map(Number);
  const factor = Math.max(1.15 * (right - left) / home[2], 1.15 * (bottom - top) / home[3], 1);
  const [width, height] = [factor * home[2], factor * home[3]];
  return [(left + right - width) / 2, (top + bottom - height) / 2, width, height];
}

function zoom(factor, fixed = { x: view[0] + view[2] / 2, y: view[1] + view[3] / 2 }) {
  const width = Math.min(Math.max(view[2] / factor, home[2] / DEEPEST_ZOOM), 8 * everything()[2]);
  const ratio = width / view[2];
  show([fixed.x + (view[0] - fixed.x) * ratio, fixed.y + (view[1] - fixed.y) * ratio, width, view[3] * ratio]);
}

map.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
  zoom(Math.exp(-pixels / 300), pointAt(event.clientX, event.clientY));
}, { passive: false });

// One pointer pans, and two also zoom. The click at the end of a drag picks no route.
const pointers = new Map();
let dragged = 0;

map.addEventListener("pointerdown", (event) => {
  pointers.set(event.pointerId, event);
  dragged = 0;
});
addEventListener("pointermove", (event) => {
  const last = pointers.get(event.pointerId);
  if (!last) return;
  pointers.set(event.pointerId, event);
  const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
  const other = [...pointers.values()].find((each) => each !== event);
  dragged += apart(event, last);
  if (other) return zoom(apart(event, other) / (apart(last, other) || 1), pointAt(other.clientX, other.clientY));
  const [from, to] = [pointAt(last.clientX, last.clientY), pointAt(event.clientX, event.clientY)];
  show([view[0] + from.x - to.x, view[1] + from.y - to.y, view[2], view[3]]);
});
for (const end of ["pointerup", "pointercancel"]) {
  addEventListener(end, (event) => pointers.delete(event.pointerId));
}
map.addEventListener("click", (event) => dragged > 5 && event.preventDefault());

const actions = {
  "zoom-in": () => zoom(2),
  "zoom-out": () => zoom(1 / 2),
  "fit": () => show(home),
  "fit-all": () => show(everything()),
  "streets": () => {
    const isOn = streets.ariaPressed !== "true";
    streets.ariaPressed = isOn;
    document.getElementById("attribution").hidden = !isOn;
    show(view);
  },
};
for (const [id, action] of Object.entries(actions)) {
  document.getElementById(id)?.addEventListener("click", action);
}
new ResizeObserver(() => show(view)).observe(map.parentElement);
