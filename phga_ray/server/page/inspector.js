// What can be done with the picked stop or vehicle.
function inspector(planner) {
  const { stop, route } = planner.picked;
  if (!stop && !route) return null;
  const close = button("quiet.close", "×", () => planner.picked.pickRoute(null), { "aria-label": "Close" });
  return [close, h("fieldset", { disabled: planner.plan.isSearching }, stop ? stopCard(planner, stop, route) : routeCard(planner, route))];
}

const toggle = (planner, what, name, isOn, [on, off]) => button("", isOn ? off : on, () => planner.plan.change({ kind: "toggle", what, name, is_on: !isOn }));

function stopCard(planner, stop, route) {
  const { plan, picked } = planner, visit = visitOf({ stop, route }), isOpen = isMovable(stop) && !stop.mark;
  const move = (to) => plan.change({ kind: "move", ...visit, to });
  const quotes = h(".quotes");
  const showQuotes = async () => fill(quotes, h("h3", "Best vehicles"), (await plan.post("quotes", visit)).map((quote) => quoteRow(planner, quote, route, move)));
  if (!route && picked.view.isPlanned && !plan.isSearching) showQuotes();
  const others = picked.view.routes.filter((each) => each !== route).map((each) => h("option", { value: each.name }, each.title));
  const select = h("select", { "aria-label": "Move to", onchange: () => move(select.value) }, h("option", { value: "" }, "Move to…"), others);
  const pin = () => planner.askForPin(stop.name, (at) => plan.change({ kind: "pin", stop: stop.id, at }));
  return [
    h("h2", h("bdi", stop.name)),
    h("p.facts", [stop.name !== stop.id && stop.id, stop.address].filter(Boolean).join(" · ")),
    h("p.facts", route && [h("bdi", route.title), ` at ${stop.time}`], route && stop.window && " · ", stop.window && `open ${stop.window}`),
    [...(stop.faults ?? []), stop.reason].filter(Boolean).map((text) => h("p.fault", text)),
    h(
      ".choices",
      isOpen && !stop.isReload && [route && button("", "Best vehicles", showQuotes), select],
      isOpen && route && [!stop.isReload && toggle(planner, "stops", stop.id, stop.isLocked, ["Lock", "Unlock"]), button("", "Take off", () => move(null))],
      stop.at && !stop.isReload && button("", "Move pin", pin),
    ),
    quotes,
    route && !stop.isReload && !["done", "failed"].includes(stop.progress) && reports(plan, stop, visit),
  ];
}

function quoteRow(planner, quote, own, move) {
  const colour = planner.picked.view.routes.find((route) => route.name === quote.vehicle)?.colour;
  const remark = quote.faults[0] ?? `at ${quote.time}${quote.isNew ? ", on a new route" : quote.vehicle === own?.name ? ", its present vehicle" : ""}`;
  const price = quote.cost ? `${quote.cost} (${quote.distance})` : quote.distance;
  return h("button.quote", { type: "button", "--colour": colour, onclick: () => move(quote.vehicle) }, h("b", h("bdi", quote.title)), h("span", price), h(`small.${quote.faults.length ? "fault" : ""}`, remark));
}

function reports(plan, stop, visit) {
  const mark = (report, text) => button("", text, () => plan.change({ kind: "report", ...visit, report: stop.mark === report ? null : report }), { "aria-pressed": stop.mark === report });
  const late = () => asked("How much later does the vehicle leave this stop?", "Minutes", "15", "Mark as late", (minutes) => plan.change({ kind: "delay", ...visit, minutes: Number(minutes) }));
  return [h("h3", "During the day"), h(".choices", mark("done", "Done"), button("", "Late", late), mark("failed", "Failed"))];
}

function routeCard(planner, route) {
  const facts = [["Hours", route.hours && `${route.hours} (${route.duration})`], ["Distance", route.distance], ["Fullest load", route.load], ["Cost", route.cost]];
  return [
    h("h2", h("bdi", route.title)),
    h("dl", facts.filter(([, text]) => text).map(([name, text]) => [h("dt", name), h("dd", text)])),
    [route.state && `It ${route.state}.`, ...(route.faults ?? [])].filter(Boolean).map((text) => h("p.fault", text)),
    h(
      ".choices",
      route.times && toggle(planner, "routes", route.name, route.isLocked, ["Lock route", "Unlock route"]),
      toggle(planner, "out", route.name, Boolean(route.state), ["Take out of service", "Bring back"]),
      button("", "Try with one more like it", () => tryAnother(planner, route.name)),
    ),
  ];
}
