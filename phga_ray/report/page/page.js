// Picking a route, in any part of the overview, highlights it in all and shows its sheet alone.
const picked = new Picked(), { view, tiles } = JSON.parse(document.getElementById("plan").textContent);
picked.show(view);
const map = view.hasMap && new RouteMap(document.querySelector("#map .map"), picked, { tiles });
new Timelines(document.getElementById("timelines"), picked);
new StopList(document.getElementById("finder"), picked, { isBrief: true });

const sheets = [...document.querySelectorAll("[data-sheet]")];
picked.on("pick", () => {
  document.body.classList.toggle("has-pick", picked.route !== null);
  sheets.forEach((sheet) => sheet.classList.toggle("picked", view.routes[sheet.dataset.sheet - 1] === picked.route));
});
document.addEventListener("keydown", (event) => event.key === "Escape" && picked.pickRoute(null));

// A sheet has a map of its own only in print.
function drawSheet(element) {
  if (element.firstChild || !element.clientWidth) return;
  const own = new Picked(), route = view.routes[element.closest("[data-sheet]").dataset.sheet - 1];
  const depots = view.depots.filter((depot) => route.line.some((point) => String(point) === String(depot.at)));
  own.show({ ...view, routes: [route], leftOut: [], depots: depots.length ? depots : view.depots });
  new RouteMap(element, own, { isStill: true });
}

addEventListener("beforeprint", () => {
  document.body.classList.add("printing");
  document.querySelectorAll(".driver .map").forEach(drawSheet);
  if (map && !picked.route) map.map.invalidateSize({ animate: false }), map.fit();
});
addEventListener("afterprint", () => document.body.classList.remove("printing"));
