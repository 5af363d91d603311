// The first screen: a file to open, the examples, and the plans that are kept.
const brand = () => h("a.brand", { href: "#", title: "All plans" }, h("i"), "phga-ray");

async function openPlan(body) {
  document.body.classList.add("busy");
  try {
    location.hash = (await ask("POST", "plans", body)).id;
  } finally {
    document.body.classList.remove("busy");
  }
}

function asUpload(file) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onerror: () => reject(reader.error) });
    reader.onload = () => resolve({ name: file.name, data: reader.result.split(",").pop() });
    reader.readAsDataURL(file);
  });
}

// Of two files, the vehicles are the one that says so, or else the smaller.
async function openFiles(files) {
  if (files.length > 2) throw new Error("open one file, or one of stops and one of vehicles");
  const isFleet = (file) => /vehicle|fleet|vans|trucks|fahrzeug/i.test(file.name);
  const sorted = [...files].sort((one, other) => isFleet(one) - isFleet(other) || other.size - one.size);
  if (sorted.length) await openPlan({ files: await Promise.all(sorted.map(asUpload)) });
}

function startScreen({ plans, examples }) {
  const input = h("input", { type: "file", multiple: true, id: "file", onchange: () => openFiles(input.files) });
  const drop = h(
    "label.drop", input, h("b", "Open a workbook or a CSV file"),
    h("span", "Drop it here, or click to choose. Stops need an address or a position; vehicles may be a second sheet or file."),
    { ondragover: (event) => event.preventDefault(), ondrop: (event) => (event.preventDefault(), openFiles(event.dataTransfer.files)) },
  );
  const example = ([name, text]) => h("button.card", { type: "button", onclick: () => openPlan({ example: name }) }, h("b", name.split(".")[0]), h("small", text));
  const remove = (plan) => confirmed(`Delete ${plan.name}?`, "Delete", async () => (await ask("DELETE", `plans/${plan.id}`), route()));
  const kept = (plan) => h(
    ".kept",
    h("a", { href: `#${plan.id}` }, h("b", h("bdi", plan.name)), h("small", plan.totals ? `${counted(plan.totals.Vehicles[0], "vehicle")} · ${plan.totals.Served[1]} stops · ${plan.totals.Distance[1]}` : "Not planned yet")),
    h("small", new Date(1000 * plan.changed).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })),
    button("quiet", "Delete", () => remove(plan)),
  );
  return [
    h("header", brand()),
    h("main.start", h("h1", "Plan a day's routes"), drop, plans.length > 0 && [h("h2", "Your plans"), h(".plans", plans.map(kept))], h("h2", "Or try an example"), h(".cards", Object.entries(examples).map(example))),
  ];
}
