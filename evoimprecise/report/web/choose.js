// Minimax regret, step for step as in decision/choice.py. The two must change together.

// `limits` has a number or null for each objective.
function meets(design, limits) {
  return limits.every((limit, q) => {
    const worst = Number(design.worst[q]);
    return limit === null || (data.objectives[q].maximize ? worst >= limit : worst <= limit);
  });
}

const lowest = rows => rows.reduce((low, row) => low.map((value, i) => Math.min(value, row[i])));

// By searched objective and rival, the excess over the best rival at each point.
function excesses() {
  const values = data.choice.rivals.map(rival => byObjective(data.trials[rival.trial][0]));
  return data.searched.map(q => {
    const signed = values.map(own => own[q].map(x => (data.objectives[q].maximize ? -x : x)));
    const finite = signed.map(row => row.filter(Number.isFinite));
    const [low, high] = [least(finite.map(least)), greatest(finite.map(greatest))];
    const rows = signed.map(row => row.map(x => (low <= high ? Math.min(Math.max(x, low), high) : 0)));
    const best = lowest(rows);
    return rows.map(row => row.map((x, i) => x - best[i]));
  });
}

let excess; // worked out on first use

function pairedRegrets(front, weights, limits) {
  excess ??= excesses();
  const own = new Set(front.map(design => design.rival));
  const kept = data.choice.rivals.map((rival, i) => own.has(i) || meets(rival, limits));
  const best = excess.map(rows => lowest(rows.filter((_, i) => kept[i])));
  const factors = weights.map((weight, q) => weight * data.choice.factor[q]);
  return front.map(({rival}) => {
    const scaled = excess.map((rows, q) => rows[rival].map((x, i) => (x - best[q][i]) * factors[q]));
    return mean(byBox(scaled.reduce((top, row) => top.map((x, i) => Math.max(x, row[i])))));
  });
}

// For runs without values at shared points.
function independentRegrets(front, weights) {
  if (front.length === 1) return [0];
  const lows = weights.map((_, q) => front.map(design => design.low[q]).sort((a, b) => a - b));
  return front.map(design => greatest(weights.map((weight, q) => {
    const rival = lows[q][design.low[q] === lows[q][0] ? 1 : 0];
    return weight * Math.max(design.high[q] - rival, 0);
  })));
}

// The chosen design's number, or null if the limits leave none.
function choose(given, limits) {
  const front = data.choice.candidates.filter(design => meets(design, limits));
  if (!front.length) return null;
  const weights = given.map(weight => weight / sum(given));
  const scores = (data.choice.rivals ? pairedRegrets : independentRegrets)(front, weights, limits);
  const scale = greatest(scores.filter(Number.isFinite)) || 1;
  const rounded = value => Math.round(value * 1e12);
  const standing = new Map();
  const byNumber = new Map(front.map(design => [design.number, design]));
  const stands = number => {
    if (!standing.has(number)) standing.set(number, byNumber.get(number)?.behind.every(twin => !stands(twin)));
    return standing.get(number);
  };
  const ranked = front.map((design, i) => ({
    number: design.number,
    score: rounded(scores[i] / scale),
    middle: rounded(sum(weights.map((weight, q) => weight * (design.low[q] + design.high[q]) / 2))),
  }));
  // The sort is stable, and the candidates come in the order of their variables.
  ranked.sort((a, b) => a.score - b.score || a.middle - b.middle);
  return ranked.find(design => stands(design.number)).number;
}
