// How the file was understood, and what is still to be settled.
const ROLE_NAMES = {
  "": "Not understood", note: "Information", ignored: "Ignored", lat: "Latitude", lon: "Longitude", lat_lon: "Latitude and longitude",
  demand: "Load", ready: "Earliest time", due: "Latest time", window: "Time window", service: "Time at the stop", pickup: "Load to collect",
};
const SETTINGS = {
  capacity: ["Capacity of a vehicle", "120"], vehicles: ["Most vehicles", "8"], depot: ["Depot", "an address"],
  depot_hours: ["Depot hours", "8:00-18:00"], max_shift: ["Longest shift", "8h"], max_stops: ["Most stops on a route", "30"],
  max_late: ["Lateness allowed", "15 min"], date: ["Plan only this day", "Mon"],
};
const roleName = (role) => ROLE_NAMES[role] ?? role[0].toUpperCase() + role.slice(1).replaceAll("_", " ");

function dataPanel(planner) {
  const { data, assumptions = [] } = planner.plan.state, settle = (change) => planner.plan.change({ kind: "settle", ...change });
  const doubts = data.matches.filter((match) => !match.position);
  const unclear = data.error && !doubts.length ? data.tables.flatMap((table) => table.columns.filter((column) => !column.role).map((column) => [table, column])) : [];
  return [
    doubts.map((match) => addressCard(planner, match)),
    unclear.map(([table, column]) => columnCard(table, column, settle)),
    data.error && !doubts.length && errorCard(data, unclear.length > 0, settle),
    !data.error && h("p.fine", data.notes[0]),
    data.warnings.map((text) => h("p.warning", text)),
    data.tables.map((table) => [h("h3", `Columns of the ${table.subject}`), table.columns.map((column) => columnRow(planner, table, column, settle))]),
    h("h3", "Settings"),
    settingsForm(data, settle),
    h("details", h("summary", "What the plan rests on"), h("ul", [...assumptions, ...data.notes.slice(1)].map((text) => h("li", text)))),
  ];
}

function addressCard(planner, { address, doubt, candidates }) {
  const pin = (at) => planner.plan.change({ kind: "pin", address, at });
  const choice = ([label, ...at]) => button("", h("bdi", label), () => pin(at), { onpointerenter: () => planner.point(at), onfocus: () => planner.point(at) });
  return h(".question", h("b", h("bdi", address)), h("p", `This address is in doubt: ${doubt}.`), h(".choices", candidates.map(choice), button("quiet", "Place it on the map", () => planner.askForPin(address, pin))));
}

function columnCard(table, column, settle) {
  const choice = ([role, text]) => button("", text, () => settle({ roles: { [column.heading]: role } }));
  const likely = table.subject === "stops" ? column.likely.map(([role, text]) => [role, `It is ${text}`]) : [];
  const doubt = column.doubt ? `It ${column.doubt}.` : `It holds ${column.sample.join(", ")}…`;
  return h(".question", h("b", "What is the column “", h("bdi", column.heading), "”?"), h("p", doubt), h(".choices", [...likely, ["note", "Show it to the drivers"], ["ignored", "Ignore it"]].map(choice)));
}

function errorCard(data, isExplained, settle) {
  const remedies = data.remedies.map(([key, value]) => button("", `${key} = ${value}`, () => settle({ settings: { [key]: value } })));
  const parts = [h("p.message", data.error), h(".choices", remedies, data.isOfRouter && button("", "Plan with estimates instead", () => settle({ is_estimated: true })))];
  return isExplained ? h("details", h("summary", "The whole message"), parts) : h(".question", h("b", "This cannot be planned yet"), parts);
}

function columnRow(planner, table, column, settle) {
  const chosen = planner.plan.state.data.roles[column.heading] ?? "";
  const roles = table.subject === "stops" ? planner.roles : ["note", "ignored"];
  const select = h(
    "select", { "aria-label": `Meaning of ${column.heading}`, onchange: () => settle({ roles: { [column.heading]: select.value } }) },
    h("option", { value: "" }, chosen ? "As its heading says" : roleName(column.role)),
    h("optgroup", { label: "Change to" }, roles.map((role) => h("option", { value: role, selected: role === chosen }, roleName(role)))),
  );
  return h(`.column.${column.role ? "" : "unclear"}`, h("", h("b", h("bdi", column.heading)), h("small", column.sample.join(", "))), select);
}

function settingsForm(data, settle) {
  const keys = [...new Set([...Object.keys(SETTINGS), ...Object.keys(data.settings)])];
  const field = (key) => h("label", h("small", SETTINGS[key]?.[0] ?? key), h("input", { name: key, value: data.settings[key] ?? "", placeholder: SETTINGS[key] ? `such as ${SETTINGS[key][1]}` : "" }));
  const form = h("form.fields", keys.map(field), h(".choices", h("button.button", "Apply"), data.isEstimated && button("", "Use the router again", () => settle({ is_estimated: false }))));
  form.onsubmit = (event) => (event.preventDefault(), settle({ settings: Object.fromEntries(new FormData(form)) }));
  return [h("small", "These supply or override what the file says. A change here, or of a column, clears the routes."), form];
}
