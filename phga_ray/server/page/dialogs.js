// The dialogs: a question, a new order, two plans side by side, and the files to hand out.
function dialog(title, content, action, submit) {
  const error = h("p.fault", { role: "alert" });
  const buttons = h(".choices.end", button("", action ? "Cancel" : "Close", () => element.close()), action && h("button.button.primary", action));
  const form = h("form", h("h2", title), content, error, buttons), element = h("dialog", form, { onclose: () => element.remove() });
  form.onsubmit = async (event) => {
    event.preventDefault();
    await submit(Object.fromEntries(new FormData(form))).then(() => element.close(), (failure) => (error.textContent = failure.message));
  };
  document.body.append(element);
  element.showModal();
  return element;
}

const confirmed = (title, action, act) => dialog(title, null, action, act);
const asked = (title, label, value, action, act) => dialog(title, h("label", h("small", label), h("input", { name: "answer", value, required: true })), action, ({ answer }) => act(answer));

function replanDialog(planner) {
  const clock = new Date().toTimeString().slice(0, 5);
  asked("Replan the rest of the day", "From this time. A vehicle without marks is taken to be on time.", clock, "Replan", (now) => planner.search({ now }));
}

function orderDialog({ plan, picked }) {
  const columns = plan.state.data.tables[0].columns.filter((column) => column.role !== "ignored");
  const field = (column, index) => h("label", h("small", h("bdi", column.heading)), h("input", { name: index, placeholder: column.sample.at(-1) ?? "" }));
  dialog("A new order", h(".fields", columns.map(field)), "Add", async (cells) => {
    const before = new Set(picked.stops.keys());
    await plan.change({ kind: "order", cells: Object.fromEntries(columns.map((column, index) => [column.heading, cells[index]])) });
    const added = plan.state.view?.leftOut.find((stop) => !before.has(stop.key));
    if (added) picked.pickStop(added.key);
  });
}

function handOutDialog({ plan }) {
  const link = (path, title, text, more) => h("a.card", { href: `planner/${plan.path}/files/${path}`, ...more }, h("b", title), h("small", text));
  const broken = plan.state.totals["Broken rules"][0];
  dialog("Hand out", [
    broken > 0 && h("p.warning", `This plan has ${counted(broken, "broken rule")}, which the files mark.`),
    h(
      ".cards.stacked",
      link("workbook", "The workbook", "A summary, and a sheet for each vehicle"),
      link("drivers", "The drivers' pages", "For each driver a page for their phone, with navigation, and a GPX file"),
      link("report?download=false", "Printed sheets", "Opens the report. Printing it gives each driver a page.", { target: "_blank" }),
      link("report", "The report", "One file with the map, to send by mail"),
    ),
  ]);
}

// A copy is searched, so that this plan stays as it is.
async function tryAnother(planner, vehicle) {
  const { id } = await planner.plan.post("copies", { vehicle });
  await ask("POST", `plans/${id}/search`, { revision: 1, seconds: planner.seconds });
  compareDialog(planner, id);
}

async function compareDialog({ plan }, chosen) {
  const others = (await ask("GET", "plans")).plans.filter((each) => each.id !== plan.state.id && (each.totals || each.id === chosen));
  const select = h("select", { "aria-label": "The other plan", onchange: () => watch() }, others.map((each) => h("option", { value: each.id, selected: each.id === chosen }, each.name)));
  const table = h(".comparison"), copy = button("", "Make a copy to change", async () => ((location.hash = (await plan.post("copies", {})).id), element.close()));
  const element = dialog("Compare two plans", [others.length ? [select, table] : h("p", "There is no other plan yet. Make a copy, or pick a vehicle and try the day with one more like it."), copy]);
  let other = null;

  function watch() {
    other?.close();
    (other = new Plan(select.value, (state) => fill(table, comparison(plan.state, state, element)))).watch();
  }

  element.addEventListener("close", () => other?.close());
  if (others.length) watch();
}

function comparison(own, other, element) {
  if (!other.totals) return h("p", other.data.error || "It is being planned…");
  const vehiclesOf = ({ view }) => new Map(view.routes.flatMap((route) => stopsOf(route).map((stop) => [stop.id, route.name])));
  const [before, after] = [own, other].map(vehiclesOf), moved = [...before].filter(([id, name]) => after.has(id) && after.get(id) !== name);
  const row = ([name, [value, text]]) => {
    const [theirs, shown] = other.totals[name] ?? [value, "–"], change = theirs - value, isCount = ["Vehicles", "Served", "Broken rules"].includes(name);
    const difference = Math.abs(change) < 1e-6 ? "" : (change > 0 ? "+" : "−") + (isCount ? Math.abs(change) : `${Math.abs((100 * change) / value).toFixed(1)}%`);
    return h("tr", h("th", name), h("td", text), h("td", shown), h(`td.${change > 0 === (name === "Served") ? "better" : "worse"}`, difference));
  };
  return [
    h("table", h("tr", h("td"), h("th", "This plan"), h("th", "The other"), h("td")), Object.entries(own.totals).map(row)),
    h("p", other.search.seconds ? "The other is still being planned…" : `${counted(moved.length, "stop")} with another vehicle. `, h("a", { href: `#${other.id}`, onclick: () => element.close() }, "Open the other")),
  ];
}
