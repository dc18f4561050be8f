// The weights and limits: the design that they choose, and the command that repeats the choice.
const control = document.getElementById("control");

// For each objective, the weight and the limit as they were typed; "" stands for the default.
function typed() {
  return [...control.querySelectorAll("fieldset")].map((fields, q) => {
    const {value = "", defaultValue: usual = ""} = fields.querySelector(".weight") ?? {};
    return {...data.objectives[q], usual, weight: value === usual ? "" : value, limit: fields.querySelector(".limit").value};
  });
}

function command(objectives) {
  const given = key => objectives.filter(each => each[key]);
  if (data.run === null) {
    const pairs = key => given(key).map(each => `${JSON.stringify(each.name)}: ${Number(each[key])}`).join(", ");
    return `evoimprecise.choose(run, weights={${pairs("weight")}}, limits={${pairs("limit")}})`;
  }
  const flags = key => given(key).map(each => `--${key} ${each.word.join(each[key])}`);
  return ["evoimprecise choose", data.run, ...flags("weight"), ...flags("limit")].join(" ");
}

// The chosen design's number, or else why there is none.
function verdict(objectives) {
  const weights = data.searched.map(q => Number(objectives[q].weight || objectives[q].usual || 1));
  const limits = objectives.map(each => (each.limit ? Number(each.limit) : null));
  if (control.querySelector(":invalid")) return {why: "Give numbers, and weights of 0 or more."};
  if (!sum(weights)) return {why: "All weights are 0; make one positive."};
  if (!data.choice) return {why: "This run is too large for the page to choose. This command does:"};
  const number = choose(weights, limits);
  return number ? {number} : {why: "No Pareto design keeps these limits. Loosen one."};
}

function decide() {
  const objectives = typed();
  const {number, why} = verdict(objectives);
  const [chosen, gains] = ["chosen", "gains"].map(id => document.getElementById(id));
  document.getElementById("command").textContent = command(objectives);
  chosen.dataset.design = number ?? "";
  chosen.textContent = why;
  gains.replaceChildren();
  const plan = document.getElementById("plan");
  plan.hidden = !data.settings || !number || number === data.recommended;
  if (!plan.hidden) plan.lastElementChild.replaceChildren(variableRows([number, data.today]));
  if (data.choice) highlight("chosen", [number]);
  if (!number) return;
  const {policy} = data.choice.candidates.find(design => design.number === number);
  const bounds = data.designs[number].slice(-objectives.length).map((text, q) => `${objectives[q].title} ${text}`);
  chosen.append("Recommended with these: ", element("strong", `#${number}, ${policy}`), `, with ${bounds.join(" and ")}.`);
  if (data.today && data.boxes && data.today !== number) {
    const gaps = differences(number, data.today) ?? [];
    const changes = gaps.map(({low, high}, q) => `${objectives[q].title} ${range([figure(low), figure(high)])}`);
    if (changes.length) gains.append(`Change from today, at the parameter values that were tried: ${changes.join("; ")}.`);
  }
  reveal(data.designs[number][0]);
}

if (control) {
  control.hidden = false;
  control.addEventListener("submit", event => event.preventDefault());
  control.addEventListener("reset", () => setTimeout(decide));
  control.addEventListener("input", ({target}) => {
    const twin = target.type === "range" ? ".weight" : target.matches(".weight") && "[type=range]";
    if (twin) target.closest("fieldset").querySelector(twin).value = target.value;
    decide();
  });
  decide();
}
