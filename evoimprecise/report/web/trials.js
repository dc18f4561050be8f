// The designs' values at the shared points, and their paired differences (results/criteria.py).
const data = JSON.parse(document.getElementById("data").textContent);
const greatest = values => values.reduce((a, b) => Math.max(a, b), -Infinity);
const least = values => values.reduce((a, b) => Math.min(a, b), Infinity);
const sum = values => values.reduce((a, b) => a + b, 0);

function pieces(values, count) {
  const size = values.length / count;
  return Array.from({length: count}, (_, i) => values.subarray(i * size, (i + 1) * size));
}

function byObjective(packed) {
  const bytes = Uint8Array.from(atob(packed), letter => letter.charCodeAt(0));
  return pieces(new Float64Array(bytes.buffer), data.objectives.length);
}

// Each box's greatest of the values at its points.
function byBox(values) {
  return data.boxes.map(members => members.reduce((top, i) => Math.max(top, values[i]), -Infinity));
}

const mean = ends => sum(ends.map((end, box) => end * data.mass[box]));
const minus = (a, b) => a.map((value, i) => (value === b[i] ? 0 : value - b[i]));

function batchError(batches, count) {
  const errors = pieces(batches, batches.length / count).map(own => {
    const middle = sum(own) / count;
    const error = Math.sqrt(sum(own.map(value => (value - middle) ** 2)) / (count - 1) / count);
    return Number.isFinite(error) && own.some(value => value !== own[0]) ? error : 0;
  });
  return sum(errors) / errors.length;
}

// The first design less the second, in each objective; null if the page lacks their values.
function differences(first, second) {
  const stages = [first, second].map(number => data.designs[number][1]);
  const fresh = stages.every(Boolean); // confirmed and unconfirmed values are never mixed
  const [a, b] = [first, second].map((number, i) => data.trials[`${number} ${fresh ? stages[i] : 0}`]);
  if (!a || !b) return null;
  const [values, otherValues, batches, otherBatches] = [a[0], b[0], a[1], b[1]].map(byObjective);
  return data.objectives.map((objective, q) => {
    const gap = minus(values[q], otherValues[q]);
    const high = byBox(gap);
    const low = byBox(gap.map(value => -value)).map(value => -value);
    const better = ends => mean(ends.map(end => (objective.maximize ? end > 0 : end < 0)));
    return {
      low: mean(low),
      high: mean(high),
      error: batchError(minus(batches[q], otherBatches[q]), a[2]),
      chance: [better(low), better(high)].sort((x, y) => x - y),
    };
  });
}
