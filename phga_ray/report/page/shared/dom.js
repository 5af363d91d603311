"use strict";

// An element such as h("button.small", { onclick }, "Text"). Text can only become text here.
function h(selector, ...parts) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  element.className = classes.filter(Boolean).join(" ");
  for (const part of parts.flat(Infinity)) {
    if (part === null || part === undefined || part === false || part === "") continue;
    if (typeof part !== "object" || part instanceof Node) element.append(part);
    else for (const [key, value] of Object.entries(part)) setProperty(element, key, value);
  }
  return element;
}

function setProperty(element, key, value) {
  if (value === undefined) return;
  if (key.startsWith("--")) element.style.setProperty(key, value);
  else if (key.includes("-") || key === "role") element.setAttribute(key, value);
  else element[key] = value;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const stopsOf = (route) => route.stops.filter((stop) => !stop.isReload);
const isBroken = (route) => route.faults?.length > 0 || route.stops.some((stop) => stop.faults);

// Keeps one child for each route, and builds anew only those whose data has changed.
class RouteElements {
  #kept = new Map();

  constructor(parent, build) {
    Object.assign(this, { parent, build });
  }

  show(routes) {
    const kept = new Map();
    for (const route of routes) {
      const data = JSON.stringify(route), old = this.#kept.get(route.name);
      kept.set(route.name, old?.data === data ? old : { data, element: this.build(route) });
    }
    for (const [name, old] of this.#kept) if (kept.get(name) !== old) old.element.remove();
    [...kept.values()].forEach(({ element }, place) => {
      if (this.parent.children[place] !== element) this.parent.insertBefore(element, this.parent.children[place]);
    });
    this.#kept = kept;
  }

  of(name) {
    return this.#kept.get(name)?.element;
  }
}

// Moves a class to the elements that are wanted.
function markOnly(parent, name, ...wanted) {
  for (const element of parent.querySelectorAll(`.${name}`)) element.classList.remove(name);
  for (const element of wanted) element?.classList.add(name);
}

const withKey = (parent, stop) => stop && parent.querySelector(`[data-key="${CSS.escape(stop.key)}"]`);
