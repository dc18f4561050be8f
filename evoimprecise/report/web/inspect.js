// Pointing at designs, holding two of them, and marking them in every plot and in the table.
const inspector = document.getElementById("inspector");
const rows = new Map([...document.querySelectorAll("tr[data-design]")].map(row => [Number(row.dataset.design), row]));
const plots = [...document.querySelectorAll(".traced")].map(area => {
  const marks = [...area.querySelectorAll("[data-mark]")].map(dot => {
    const [number, width, height] = dot.dataset.mark.split(" ").map(Number);
    const [x, y] = ["cx", "cy"].map(key => Number(dot.getAttribute(key)));
    return {number, width, height, x, y, front: dot.parentNode.matches(".front")};
  });
  return {area, marks};
});
let pointed = null;
let held = [];

// Children that are strings stay text.
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function shape(tag, attributes) {
  const made = document.createElementNS(plots[0].area.namespaceURI, tag);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return made;
}

function highlight(look, designs) {
  const numbers = designs.filter(Boolean).map(number => data.designs[number][0]);
  for (const ring of document.querySelectorAll(`.ring.${look}`)) ring.remove();
  for (const row of document.querySelectorAll(`tr.${look}`)) row.classList.remove(look);
  for (const number of numbers) rows.get(number)?.classList.add(look);
  for (const {area, marks} of plots) {
    for (const {number, x, y, width, height} of marks.filter(mark => numbers.includes(mark.number))) {
      const ring = shape("g", {class: `ring ${look}`, "data-design": number});
      const outline = `M${x - width / 2} ${y - height / 2}h${width}v${height}h${-width}z`;
      ring.append(shape("path", {d: outline}), shape("circle", {cx: x, cy: y, r: 5}));
      area.append(ring);
    }
  }
}

function figure(value, digits = 3) {
  const tiny = value !== 0 && Math.abs(value) < 1e-6;
  return (value + 0).toLocaleString("en", {maximumSignificantDigits: digits, notation: tiny ? "scientific" : "standard"});
}

const percent = (share, rounding) => `${rounding(Number((100 * share).toFixed(8)))}%`;
const range = ends => [...new Set(ends)].join(" to ");

function comparison(first, second) {
  if (!data.boxes) return [element("p", "This run did not try its designs at the same parameter values, so it has no differences.")];
  const gaps = differences(first, second);
  if (!gaps) {
    const command = `evoimprecise show ${data.run ?? "RUN"} --compare ${first} ${second}`;
    return [element("p", "To stay small, this page lacks the values for this pair. This compares them:"), element("pre", command)];
  }
  return gaps.map(({low, high, error, chance}, q) => element("p",
    `${data.objectives[q].title}: #${first} less #${second} is `,
    element("strong", range([figure(low), figure(high)])),
    error ? `, with noise of ${figure(error, 2)}. ` : ". ",
    `At the parameter values that were tried, #${first} is surely better in ${percent(chance[0], Math.floor)} of the evidence, and may be in ${percent(chance[1], Math.ceil)}.`,
  ));
}

const designName = number => `#${number}${data.designs[data.today]?.[0] === number ? " (today)" : ""}`;

// For many variables: a row for each in which the designs differ, or all rows of a single design.
function variableRows(designs) {
  const numbers = [...new Set(designs)].filter(Boolean);
  const columns = numbers.map(number => data.settings[number]);
  if (columns.includes(undefined)) {
    const command = `evoimprecise show ${data.run ?? "RUN"} --compare ${numbers[0]} ${numbers[1] ?? data.recommended ?? 1}`;
    return element("div", element("p", "To stay small, this page lacks these variables. This lists them:"), element("pre", command));
  }
  const lines = data.variables.map((title, i) => [title, ...columns.map(own => own[i])]);
  const differing = lines.filter(([, ...values]) => numbers.length === 1 || new Set(values).size > 1);
  const table = element("table", element("tr", element("th", "variable"), ...numbers.map(number => element("th", designName(number)))));
  for (const [title, ...values] of differing) table.append(element("tr", element("th", title), ...values.map(value => element("td", value))));
  return table;
}

function inspect() {
  highlight("held", held);
  highlight("pointed", [pointed]);
  const shown = [...new Set([...held, pointed])].filter(Boolean);
  inspector.hidden = !shown.length;
  inspector.classList.toggle("passing", !held.length);
  const titles = ["standing", ...(data.settings ? [] : data.variables), ...data.objectives.map(each => each.title)];
  const table = element("table",
    element("tr", element("td"), ...shown.map(number => element("th", designName(number)))),
    ...titles.map((title, i) => element("tr", element("th", title), ...shown.map(number => element("td", data.designs[number][i + 2])))),
  );
  inspector.replaceChildren(table, ...(shown.length > 1 ? comparison(shown[0], shown[1]) : []));
  if (held.length) {
    const button = element("button", "Clear");
    button.addEventListener("click", clear);
    inspector.append(element("p", button, shown.length === 1 ? " Pick another design to compare." : ""));
    if (data.settings) inspector.append(variableRows(shown.length > 1 ? shown : [...shown, data.today]));
  }
}

function point(number) {
  if (number === pointed) return;
  pointed = number;
  inspect();
}

function hold(number) {
  if (!number) return;
  held = held.includes(number) ? held.filter(other => other !== number) : [...held.slice(0, 1), number];
  inspect();
}

function clear() {
  [held, pointed] = [[], null];
  inspect();
}

// The mark nearest to the pointer, if any is within a fingertip. The front's count as nearer.
function nearest({area, marks}, event) {
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(area.ownerSVGElement.getScreenCTM().inverse());
  const [x, y] = [at.x - area.x.baseVal.value, at.y - area.y.baseVal.value];
  const distances = marks.map(mark => Math.hypot(mark.x - x, mark.y - y) - (mark.front ? 1 : 0));
  const closest = least(distances);
  return closest < 20 ? marks[distances.indexOf(closest)].number : null;
}

// Scrolls the table, and not the page, to a design's row.
function reveal(number) {
  const row = rows.get(number);
  if (row) row.closest(".scroll").scrollTop = row.offsetTop - 80;
}

for (const plot of plots) {
  const svg = plot.area.ownerSVGElement;
  const front = plot.marks.filter(mark => mark.front);
  const path = (front.length ? front : [...plot.marks]).sort((a, b) => a.x - b.x).map(mark => mark.number);
  const visit = number => {
    point(number);
    reveal(number);
  };
  svg.tabIndex = 0;
  svg.addEventListener("pointermove", event => visit(nearest(plot, event)));
  svg.addEventListener("click", event => hold(nearest(plot, event)));
  for (const leaving of ["pointerleave", "blur"]) svg.addEventListener(leaving, () => point(null));
  svg.addEventListener("keydown", event => {
    const place = path.indexOf(pointed);
    const next = {ArrowRight: place + 1, ArrowLeft: place - 1, Home: 0, End: path.length - 1}[event.key];
    if (next !== undefined) visit(path[Math.min(Math.max(next, 0), path.length - 1)] ?? null);
    else if (event.key === "Enter" || event.key === " ") hold(pointed);
    else return;
    event.preventDefault();
  });
}

for (const [number, row] of rows) {
  row.cells[0].replaceChildren(element("button", String(number)));
  for (const entering of ["pointerenter", "focusin"]) row.addEventListener(entering, () => point(number));
  for (const leaving of ["pointerleave", "focusout"]) row.addEventListener(leaving, () => point(null));
  row.addEventListener("click", () => hold(number));
}

document.addEventListener("keydown", event => event.key === "Escape" && clear());
for (const hint of document.querySelectorAll(".hint")) hint.hidden = false;
