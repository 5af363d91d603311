// Picking a route, on the map or in the timelines, highlights it in both and shows its sheet alone.
let picked = null;

function pick(vehicle) {
  picked = vehicle === picked ? null : vehicle;
  document.body.classList.toggle("has-pick", picked !== null);
  for (const part of document.querySelectorAll("[data-vehicle], [data-sheet]")) {
    const isPicked = (part.dataset.vehicle ?? part.dataset.sheet) === picked;
    part.classList.toggle("picked", isPicked);
    if (part.matches("button")) part.setAttribute("aria-pressed", isPicked);
  }
  document.querySelector("button.picked")?.scrollIntoView({ block: "nearest" });
}

document.getElementById("overview").addEventListener("click", (event) => {
  if (event.defaultPrevented || event.target.closest(".controls")) return;
  pick(event.target.closest("[data-vehicle]")?.dataset.vehicle ?? null);
});
document.addEventListener("keydown", (event) => event.key === "Escape" && pick(null));
