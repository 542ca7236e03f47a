// Random vtrees, PSDDs and regression circuits as trees of objects, with their files and their plain meanings.
import { psddFormat } from "../../src/circuit/formats/psdd/psdd.js";
import { indices } from "../../src/numeric/arrays.js";
import { openStored, randomDistribution } from "./circuits.js";

/** Variables count from 1. */
export function randomVtree(random, count, variables = [...random.shuffle(indices(count))].map((i) => i + 1)) {
  if (variables.length === 1) return { variables };
  const middle = 1 + random.below(variables.length - 1);
  const [left, right] = [variables.slice(0, middle), variables.slice(middle)].map((half) =>
    randomVtree(random, 0, half),
  );
  return { variables, left, right };
}

export function vtreeText(vtree) {
  const lines = [];
  function write({ variables, left, right }) {
    const rest = left ? `${write(left)} ${write(right)}` : variables[0];
    return lines.push(`${left ? "I" : "L"} ${lines.length} ${rest}`) - 1;
  }
  write(vtree);
  return `c a vtree\nvtree ${lines.length}\n${lines.join("\n")}\n`;
}

/** Every assignment, as a list of bits with that of variable 1 first. */
export const worlds = (count) =>
  Array.from({ length: 2 ** count }, (_, world) => Array.from({ length: count }, (_, i) => (world >> i) & 1));

/**
 * A deterministic diagram that is true of just the given worlds. Its primes are arbitrary sets of the left side's
 * worlds, so they seldom differ on any one variable. `parameters(n)` gives those of a node's n choices.
 */
function diagramOf(random, vtree, models, parameters) {
  const keyOn = ({ variables }, world) => variables.map((variable) => world[variable - 1]).join("");
  if (!vtree.left) {
    const bits = [...new Set(models.map((world) => world[vtree.variables[0] - 1]))].sort();
    return { variable: vtree.variables[0], bits, parameters: parameters(bits.length) };
  }
  const collect = (items, keyOf) => {
    const groups = new Map();
    for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
    return [...groups.values()];
  };
  const byLeft = collect(models, (world) => keyOn(vtree.left, world));
  const subOf = (group) => [...new Set(group.map((world) => keyOn(vtree.right, world)))].sort().join();
  const coins = new Map(byLeft.map((group) => [group, random.below(2)]));
  const elements = collect(byLeft, (group) => `${subOf(group)} ${coins.get(group)}`).map((groups) =>
    [vtree.left, vtree.right].map((side) => diagramOf(random, side, groups.flat(), parameters)),
  );
  return { elements, parameters: parameters(elements.length) };
}

/** The parameters that a world meets, or nothing if the diagram is false of it. */
function parametersMet(node, world) {
  if (node.bits) {
    const choice = node.bits.indexOf(world[node.variable - 1]);
    return choice < 0 ? undefined : [node.parameters[choice]];
  }
  for (const [i, element] of node.elements.entries()) {
    const [prime, sub] = element.map((side) => parametersMet(side, world));
    if (prime && sub) return [node.parameters[i], ...prime, ...sub];
  }
  return undefined;
}

const someWorlds = (random, count, share) => {
  const kept = random.below(2 ** count);
  return worlds(count).filter((_, i) => i === kept || random.next() < share);
};

export function randomPsdd(random, vtree, share = 0.8) {
  const models = someWorlds(random, vtree.variables.length, share);
  const root = diagramOf(random, vtree, models, (count) => randomDistribution(random, count));
  const lines = [];
  const add = (type, rest) => lines.push(`${type} ${lines.length} 0 ${rest}`) - 1;
  function write({ variable, bits, elements, parameters }) {
    if (bits?.length === 1) return add("L", bits[0] ? variable : -variable);
    if (bits) return add("T", `${variable} ${Math.log(parameters[1])}`);
    const written = elements.map((element, i) => `${element.map(write).join(" ")} ${Math.log(parameters[i])}`);
    return add("D", `${elements.length} ${written.join(" ")}`);
  }
  write(root);
  const probability = (world) => parametersMet(root, world)?.reduce((a, b) => a * b) ?? 0;
  return { text: `psdd ${lines.length}\n${lines.join("\n")}\n`, probability };
}

/** Needs two variables or more. With a `share` below 1, some worlds fail the root and score the bias alone. */
export function randomRegressionCircuit(random, vtree, { outputs = 1, share = 1, title = "Regression Circuit" } = {}) {
  const draw = () => Array.from({ length: outputs }, () => random.normal());
  const models = someWorlds(random, vtree.variables.length, share);
  const root = diagramOf(random, vtree, models, (count) => Array.from({ length: count }, draw));
  const biases = draw();
  const lines = [];
  const add = (type, rest) => lines.push(`${type} ${lines.length} 0 ${rest}`) - 1;
  /** The file has no OR over one variable, so a choice of two literals doubles the elements above it. */
  function write({ variable, bits, elements, parameters }) {
    if (bits) return bits.map((bit, i) => add(bit ? "T" : "F", `${variable} ${parameters[i].join(" ")}`));
    const written = elements.flatMap((element, i) => {
      const [primes, subs] = element.map(write);
      return primes.flatMap((prime) => subs.map((sub) => `(${prime} ${sub} ${parameters[i].join(" ")})`));
    });
    return [add("D", `${written.length} ${written.join(" ")}`)];
  }
  write(root);
  const scores = (world) =>
    biases.map((bias, output) => (parametersMet(root, world) ?? []).reduce((total, met) => total + met[output], bias));
  return { text: `${title}\n${lines.join("\n")}\nB ${biases.join(" ")}\n`, scores };
}

export const readTexts = (format, texts, metadata = {}, warn = () => {}) =>
  format.read({ files: texts.map((text) => ({ bytes: Buffer.from(text) })), metadata, warn });

export const openPsdd = (...texts) => openStored(readTexts(psddFormat, texts));

/** A multipart body, from file names to their text. */
export function formOf(files, metadata) {
  const form = new FormData();
  if (metadata) form.append("metadata", JSON.stringify(metadata));
  for (const [name, text] of Object.entries(files)) form.append("file", new File([text], name));
  return form;
}

export const rowOfBits = (bits) => Object.fromEntries(bits.map((bit, i) => [`x${i}`, bit]));

export const agrees = (bits, world) => bits.every((bit, i) => bit === null || bit === world[i]);

export const randomBits = (random, count) => Array.from({ length: count }, () => [0, 1, null, null][random.below(4)]);

/** The texts of a circuit and its vtree, as deep as they are wide. `leaf` and `element` write the lines of each level. */
export function chain(count, title, leaf, element) {
  const vtree = ["vtree 0", "L 1 1"];
  const circuit = [title, leaf(1, 1)];
  for (let variable = 2, below = 1; variable <= count; below = 2 * variable++ + 1) {
    vtree.push(`L ${2 * variable} ${variable}`, `I ${2 * variable + 1} ${2 * variable} ${below}`);
    circuit.push(leaf(2 * variable, variable), `D ${2 * variable + 1} 0 ${element(2 * variable, below)}`);
  }
  return [circuit.join("\n"), vtree.join("\n")];
}
