// Moving a stop, in the list or in the timelines: with a mouse, a finger or the keyboard.
const LEAST_DRAG = 5, EDGE = 36;

function enableDragging(root, planner) {
  root.addEventListener("pointerdown", (down) => {
    const handle = down.target.closest("[data-key]"), entry = planner.picked.stops?.get(handle?.dataset.key);
    // A finger scrolls the list, unless it takes a stop by its number.
    const scrolls = down.pointerType === "touch" && !down.target.closest(".order, .stay");
    if (entry && !down.button && !scrolls && isMovable(entry.stop) && !planner.plan.isSearching) drag(down, entry, planner);
  });
  root.addEventListener("keydown", (event) => event.target.matches(".row") && steer(event, planner));
}

function drag(down, entry, planner) {
  const ghost = h(".ghost", h("bdi", entry.stop.name)), marker = h(".marker"), listening = new AbortController();
  const listen = (type, listener) => addEventListener(type, listener, { signal: listening.signal });
  let target = null, last = down;
  const scrolling = setInterval(() => ghost.isConnected && scrollAtEdge(last) && follow(last), 30);

  function follow(event) {
    if (!ghost.isConnected && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < LEAST_DRAG) return;
    if (!ghost.isConnected) document.body.append(ghost, marker);
    [last, target] = [event, dropTarget(event, entry, planner.picked)];
    Object.assign(ghost.style, { left: `${event.clientX + 12}px`, top: `${event.clientY + 12}px` });
    marker.hidden = !target;
    for (const [side, pixels] of Object.entries(target?.box ?? {})) marker.style[side] = `${pixels}px`;
  }

  function end(isDropped) {
    const wasDragged = ghost.isConnected;
    listening.abort(), clearInterval(scrolling), ghost.remove(), marker.remove();
    if (!wasDragged) return;
    const swallow = (event) => event.stopPropagation();
    addEventListener("click", swallow, true), setTimeout(() => removeEventListener("click", swallow, true));
    const visit = visitOf(entry), isSame = target?.to === visit.vehicle && (target.to === null || target.to_place === visit.place);
    if (isDropped && target && !isSame) planner.plan.change({ kind: "move", ...visit, to: target.to, to_place: target.to_place });
  }

  listen("pointermove", follow);
  listen("pointerup", () => end(true));
  listen("pointercancel", () => end(false));
  listen("keydown", ({ key }) => key === "Escape" && end(false));
}

// Between two stops, or on a vehicle's name for its best place.
function dropTarget({ clientX, clientY }, entry, picked) {
  const under = document.elementFromPoint(clientX, clientY), home = under?.closest(".group, .lanes .lane");
  if (!home) return null;
  const to = home.dataset.vehicle ?? null, frame = home.getBoundingClientRect(), isLane = home.matches(".lane");
  const name = under.closest(".title, .name"), stopOf = (element) => picked.stops.get(element.dataset.key).stop;
  const others = [...home.querySelectorAll("[data-key]")].filter((each) => stopOf(each) !== entry.stop && stopOf(each).place !== undefined);
  if (name || !others.length) {
    const { left, top, width, height } = (name ?? home).getBoundingClientRect();
    return { to, to_place: null, box: { left, top, width, height } };
  }
  const boxes = others.map((each) => each.getBoundingClientRect());
  const to_place = boxes.filter((box) => (isLane ? box.left + box.right < 2 * clientX : box.top + box.bottom < 2 * clientY)).length;
  const edge = isLane ? boxes[to_place]?.left ?? boxes.at(-1).right + 4 : boxes[to_place]?.top ?? boxes.at(-1).bottom;
  return { to, to_place, box: isLane ? { left: edge - 4, top: frame.top, width: 4, height: frame.height } : { left: frame.left, top: edge - 2, width: frame.width, height: 4 } };
}

function scrollAtEdge({ clientX, clientY }) {
  const frame = document.elementFromPoint(clientX, clientY)?.closest(".rows, .timelines"), box = frame?.getBoundingClientRect();
  const step = !frame ? 0 : clientY < box.top + EDGE / 2 ? -14 : clientY > box.bottom - EDGE / 2 ? 14 : 0;
  if (step) frame.scrollTop += step;
  return step !== 0;
}

// Arrows go from stop to stop. With Shift they move it: up and down its route, or to the next vehicle.
async function steer(event, planner) {
  const { picked, plan } = planner, key = event.target.dataset.key, step = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const isAcross = event.key === "ArrowLeft" || event.key === "ArrowRight";
  if (!(step || event.key === "Delete") || (isAcross && !event.shiftKey)) return;
  event.preventDefault();
  if (step && !event.shiftKey) {
    const rows = [...event.target.closest(".found, .groups").querySelectorAll(".row")], next = rows[rows.indexOf(event.target) + step];
    return next && (next.focus(), picked.pickStop(next.dataset.key, "list"));
  }
  picked.pickStop(key, "list");
  await plan.change(() => {
    const entry = picked.stops.get(key), visit = visitOf(entry), routes = picked.view.routes.filter((each) => each === entry.route || !(each.isLocked || each.state));
    if (!step) return entry.route && { kind: "move", ...visit, to: null };
    if (isAcross) return { kind: "move", ...visit, to: routes.at((routes.indexOf(entry.route) + step) % routes.length).name };
    return entry.route && visit.place + step >= 0 ? { kind: "move", ...visit, to: visit.vehicle, to_place: visit.place + step } : null;
  });
  const { stop, route, order } = picked.stops.get(key);
  toast(route ? `${stop.name} is stop ${order} of ${route.title}, at ${stop.time}. ${stop.faults?.[0] ?? ""}` : `${stop.name} is left out.`);
}
