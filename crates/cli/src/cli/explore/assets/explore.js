// The controls. They change `view`, and each change asks the server for the parts of the page afresh. The tab stores the view, so that
// a reload keeps it.
import { byId, clearOutdated, markMap, offer, outdate, paint, save } from "./panels.js";

/** While the slider moves, a request gets this many milliseconds before the next replaces it. */
const PACE = 60;
const STATES = { done: "Done", replaced: "Paused", failed: "Stopped" };

let network, view;
/** The latest of each part, and a node that waits for a second to make a pair. */
let shown = {}, firstNode = null;

async function ask(page, query, signal) {
  const response = await fetch(`${page}?${encodeURIComponent(JSON.stringify(query))}`, { signal }).catch((error) => {
    throw signal?.aborted ? error : new Error("lossnet does not answer; if it has been stopped, run it again and open its new address");
  });
  if (!response.ok) throw new Error((await response.text()).trim() || response.statusText);
  return response;
}

function complain(cause) {
  Object.assign(byId("problem"), { hidden: !cause, textContent: cause ? `Error: ${cause}` : "" });
}

/** One kind of request whose answer comes line by line. Closing it stops the server's work. */
class Stream {
  constructor(page, onParts, onEnd) { Object.assign(this, { page, onParts, onEnd }); }

  close() {
    this.open?.abort();
    this.open = null;
  }

  async start() {
    this.close();
    const { signal } = (this.open = new AbortController());
    let last = { ended: "failed", cause: "lossnet stopped before it had finished" };
    try {
      const reader = (await ask(this.page, view, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
      for (let rest = "", piece; !(piece = await reader.read()).done && !signal.aborted;) {
        const lines = (rest + piece.value).split("\n");
        rest = lines.pop();
        for (const line of lines.map((text) => JSON.parse(text))) {
          this.onParts(line.parts ?? {});
          if (line.ended) last = line;
        }
      }
    } catch (error) {
      last = { ended: "failed", cause: error.message };
    }
    if (signal.aborted) return;
    this.open = null;
    if (last.cause) complain(last.cause);
    this.onEnd(last.ended);
  }
}

const frames = new Stream("frames", (parts) => {
  if (parts.methods && String(parts.methods) !== String(shown.methods)) showMethods(parts.methods);
  Object.assign(shown, parts);
  paint(parts);
  if (parts.map) showChoice();
  if (parts.loads && !byId("slider").matches(":active")) showLoad();
}, (ended) => {
  byId("status").value = STATES[ended];
  clearOutdated();
});
const trace = new Stream("trace", paint, showTrace);

function showTrace() {
  Object.assign(byId("run"), { ariaPressed: String(!!trace.open), textContent: trace.open ? "Stop it" : "Run one network" });
}

/** Which methods there are depends on the policy. */
function showMethods(methods) {
  offer("colour", [["", "simulated blocking"], ...methods.map(([name, words]) => [name, `error of ${words}`])]);
  if (!view.error_of || methods.some(([name]) => name === view.error_of)) return showControls();
  [view.error_of] = methods[0];
  update();
}

function showLoad() {
  const slider = byId("slider");
  slider.disabled = !shown.loads;
  if (shown.loads) Object.assign(slider, { min: shown.loads.from, max: shown.loads.to, step: shown.loads.notch }).value = view.load_factor;
}

function showChoice() {
  markMap(view.link, firstNode ? [firstNode] : network.demands[view.demand].ends, view.variant.capacities);
}

/** Makes the controls agree with the view, but for a number that is being typed. */
function showControls() {
  const { variant, link } = view;
  const capacity = variant.capacities[link] ?? network.links[link].capacity;
  const values = {
    ...variant, load: view.load_factor, capacity, colour: view.error_of ?? "", "choose-demand": view.demand, "choose-link": link,
  };
  for (const [id, value] of Object.entries(values)) {
    const control = byId(id);
    if (control && (control.type !== "number" || control.valueAsNumber !== value)) control.value = value;
  }
  Object.assign(byId("pin"), { ariaPressed: String(!!view.pinned), textContent: view.pinned ? "Unpin it" : "Pin this curve" });
  byId("fail").textContent = capacity ? "Fail it" : "Mend it";
  byId("restore").disabled = !Object.keys(variant.capacities).length;
  showLoad();
  showChoice();
}

let lastRequest = 0, waiting, traced;
/** Follows a change to the view. */
function update() {
  showControls();
  complain(null);
  outdate();
  byId("status").value = "Sharpening…";
  clearTimeout(waiting);
  waiting = setTimeout(() => {
    lastRequest = performance.now();
    outdate();
    frames.start();
    // A running network goes on through a change of load, and through no other.
    const variant = JSON.stringify(view.variant);
    if (variant !== traced) {
      byId("trace").replaceChildren();
      if (trace.open) trace.start();
    }
    traced = variant;
  }, lastRequest + PACE - performance.now());
}

let latestChoice;
/** Takes up a scenario, by default the one that lossnet was started with, and perhaps a view of it. */
async function open(name, earlier) {
  const choice = (latestChoice = Symbol());
  const found = await (await ask("network", name)).json();
  if (choice !== latestChoice) return;
  frames.close();
  trace.close();
  showTrace();
  [network, shown, firstNode] = [found, {}, null];
  const words = (names) => names.map((name) => [name, name]);
  const titles = (items) => items.map(({ title }, position) => [position, title]);
  offer("scenario", words(network.scenarios));
  offer("policy", words(network.policies));
  offer("assignment", words(network.assignments));
  offer("choose-demand", titles(network.demands));
  offer("choose-link", titles(network.links));
  byId("assignment").parentElement.hidden = !network.assignments.length;
  byId("unit").textContent = network.assignments.length ? "Slots" : "Circuits";
  const demand = heaviest(() => true);
  view = earlier ?? { variant: network.variant, load_factor: network.load_factor || 1, demand, link: network.demands[demand].link ?? 0 };
  update();
}

/** The position of the demand that asks most of the network, of those whose ends suit. */
function heaviest(suits) {
  const weights = network.demands.map(({ ends, weight }) => (suits(ends) ? weight : -1));
  const most = weights.reduce((a, b) => Math.max(a, b));
  return most < 0 ? undefined : weights.indexOf(most);
}

function between([from, to]) {
  return heaviest(([a, b]) => a === from && b === to) ?? heaviest(([a, b]) => a === to && b === from);
}

function setCapacity(capacity) {
  const { capacities } = view.variant;
  capacities[view.link] = capacity;
  if (capacity === network.links[view.link].capacity) delete capacities[view.link];
}

/** Calls `change` with a control's value, if that is valid, and follows what it did to the view. */
function on(id, type, change) {
  byId(id).addEventListener(type, (event) => {
    if (!view || event.currentTarget.checkValidity?.() === false) return;
    if (change(event.currentTarget.value, event) !== false) update();
  });
}

on("slider", "input", (value) => { view.load_factor = Number(value); });
on("load", "input", (value) => Number(value) > 0 && void (view.load_factor = Number(value)));
on("policy", "change", (value) => { view.variant.policy = value; });
on("assignment", "change", (value) => { view.variant.assignment = value; });
on("reservation", "input", (value) => { view.variant.reservation = Number(value); });
on("pin", "click", () => { view.pinned = view.pinned ? null : structuredClone(view.variant); });
on("colour", "change", (value) => { view.error_of = value || null; });
on("choose-demand", "change", (value) => { view.demand = Number(value); });
on("choose-link", "change", (value) => { view.link = Number(value); });
on("capacity", "input", (value) => setCapacity(Number(value)));
on("fail", "click", () => setCapacity(view.variant.capacities[view.link] === 0 ? network.links[view.link].capacity : 0));
on("restore", "click", () => { view.variant.capacities = {}; });
// The map is redrawn as it sharpens, so a whole click may never fall on one mark.
on("map", "pointerdown", (_, { target: { dataset: { link, node } } }) => {
  if (link === undefined && node === undefined) return false;
  const ends = link ? network.links[link].ends : [firstNode, node];
  if (link) view.link = Number(link);
  view.demand = between(ends) ?? view.demand;
  firstNode = link || firstNode ? null : node;
});

const failing = (promise) => promise.catch((error) => complain(error.message));
byId("scenario").addEventListener("change", ({ target }) => failing(open(target.value)));
byId("run").addEventListener("click", () => {
  if (trace.open) trace.close(); else trace.start();
  showTrace();
});
byId("save-scenario").addEventListener("click", () => failing(ask("scenario", view).then(async (it) => save("explored.yaml", await it.text()))));
byId("save-figure").addEventListener("click", () => shown.curve && save("blocking.svg", shown.curve.svg));
byId("save-numbers").addEventListener("click", () => shown.numbers && save("blocking.csv", shown.numbers));

// A page that nobody sees does no work.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden) return view && byId("status").value !== STATES.done && update();
  frames.close();
  trace.close();
  showTrace();
});
addEventListener("pagehide", () => view && sessionStorage.setItem(location.pathname, JSON.stringify(view)));

const earlier = JSON.parse(sessionStorage.getItem(location.pathname));
failing(open(earlier?.variant.scenario ?? null, earlier));
