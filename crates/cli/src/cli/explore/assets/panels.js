// Puts the parts that the server sends on the page. Figures come as SVG in which all names are escaped, and everything else is set as text.

export const byId = (id) => document.getElementById(id);

function element(tag, properties, children = []) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function figure(place, { svg, caption }) {
  place.innerHTML = svg;
  place.append(element("figcaption", { textContent: caption }));
}

function table(place, { columns, rows, note }) {
  const cell = (tag, text, column) => element(tag, { textContent: text, className: columns[column].numeric ? "n" : "" });
  const head = element("tr", {}, columns.map(({ title }, column) => cell("th", title.replace("-\n", "-"), column)));
  const body = rows.map((row) => element("tr", {}, row.map(({ text, alarms }, column) => {
    const made = cell("td", text, column);
    made.toggleAttribute("data-far", alarms);
    return made;
  })));
  const whole = element("table", {}, [element("thead", {}, [head]), element("tbody", {}, body)]);
  // The reports' script would sort the rows.
  head.addEventListener("click", (event) => event.stopPropagation());
  place.replaceChildren(element("div", { className: "scroll" }, [whole]), element("p", { className: "subtitle", textContent: note }));
}

function warnings(place, texts) {
  place.replaceChildren(...texts.map((text) => element("p", { className: "warning", textContent: `Warning: ${text}` })));
}

const text = (place, words) => { place.textContent = words; };
const PAINTERS = {
  subtitle: text, verdict: text, commands: text, table, warnings, curve: figure, demand: figure, map: figure, occupancy: figure, trace: figure,
};

export function paint(parts) {
  for (const [name, part] of Object.entries(parts).filter(([name]) => name in PAINTERS)) {
    PAINTERS[name](byId(name), part);
    byId(name).classList.remove("stale");
  }
}

export function outdate() {
  for (const place of document.querySelectorAll("[data-part]")) place.classList.add("stale");
}

export function clearOutdated() {
  for (const place of document.querySelectorAll(".stale")) place.replaceChildren();
}

/** Fills a list with choices, each a value and its words. */
export function offer(id, choices) {
  byId(id).replaceChildren(...choices.map(([value, words]) => new Option(words, value)));
}

/** Shows on the map which link and nodes are chosen, and which links have failed. */
export function markMap(link, nodes, capacities) {
  for (const mark of byId("map").querySelectorAll("[data-link], [data-node]")) {
    mark.classList.toggle("chosen", Number(mark.dataset.link) === link || nodes.includes(mark.dataset.node));
    mark.classList.toggle("failed", capacities[mark.dataset.link] === 0);
  }
}

export function save(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
