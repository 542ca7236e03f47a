// The truth that the kernel is held to: a circuit as a list of nodes, evaluated one row at a time in log space.
// It shares no code with `src`.

function logSumExp(logs) {
  const high = Math.max(...logs);
  return high === -Infinity ? high : high + Math.log(logs.reduce((total, log) => total + Math.exp(log - high), 0));
}

/** Simpson's rule. */
export function integrate(f, low, high, steps = 2000) {
  const h = (high - low) / steps;
  let total = f(low) + f(high);
  for (let i = 1; i < steps; i++) total += (i % 2 ? 4 : 2) * f(low + i * h);
  return (total * h) / 3;
}

export function allows(cell, value) {
  if (cell === null || cell === undefined) return true;
  if (typeof cell !== "object") return cell === value;
  if (cell.in) return cell.in.includes(value);
  return !(value <= cell.gt || value < cell.gte || value >= cell.lt || value > cell.lte);
}

function logLeaf(node, column, cell) {
  if (cell === null || cell === undefined) return 0;
  if (node.type === "categorical") {
    const values = node.values ?? column.categories;
    return Math.log(node.probabilities.reduce((total, p, i) => total + (allows(cell, values[i]) ? p : 0), 0));
  }
  const logDensity = (x) => -0.5 * ((x - node.mean) / node.std) ** 2 - Math.log(node.std * Math.sqrt(2 * Math.PI));
  if (typeof cell === "number") return logDensity(cell);
  const low = Math.max(cell.gt ?? cell.gte ?? -Infinity, node.mean - 12 * node.std);
  const high = Math.min(cell.lt ?? cell.lte ?? Infinity, node.mean + 12 * node.std);
  return low < high ? Math.log(integrate((x) => Math.exp(logDensity(x)), low, high)) : -Infinity;
}

/** The log marginal of a row under a `circuit-json` document. */
export function logMarginal({ columns, nodes }, row) {
  const byName = new Map(columns.map((column) => [column.name, column]));
  const logs = [];
  for (const node of nodes) {
    if (node.type === "product") logs.push(node.children.reduce((total, child) => total + logs[child], 0));
    else if (node.type === "sum")
      logs.push(logSumExp(node.children.map((c, i) => Math.log(node.weights[i]) + logs[c])));
    else logs.push(logLeaf(node, byName.get(node.column), row[node.column]));
  }
  return logs.at(-1);
}

export const marginal = (circuit, row) => Math.exp(logMarginal(circuit, row));

/** Every way to give the named categorical columns a value that the row allows. */
export function completions({ columns }, row, names = columns.map(({ name }) => name)) {
  return columns
    .filter(({ name }) => names.includes(name))
    .reduce(
      (rows, { name, categories }) =>
        rows.flatMap((partial) =>
          categories.filter((value) => allows(row[name], value)).map((value) => ({ ...partial, [name]: value })),
        ),
      [row],
    );
}
