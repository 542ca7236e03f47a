import type { MainModule, Mol } from "@rdkit/rdkit";
import { type RowFailure, type RowResult, rowFailure } from "../../../errors.js";
import { quote } from "../../../wording.js";
import { atomLabel, atomOf, BOND_LABELS, type Bond, ELEMENTS, hydrogensOn, type Molecule } from "./atoms.js";
import { bondOrdersOf } from "./valency.js";

export interface Smiles {
  /** The heavy atoms in the text's order. Aromatic rings get one Kekulé form, whatever the spelling. */
  read(text: string): RowResult<Molecule>;
  /** RDKit's canonical spelling. A graph that breaks valency is spelled as it is, where that can be done. */
  write(molecule: Molecule): string | undefined;
}

/** A molecule in RDKit's JSON, which leaves out whatever equals `defaults`. */
interface Described {
  readonly atoms: readonly Partial<typeof DEFAULTS.atom>[];
  readonly bonds: readonly { readonly atoms: readonly number[]; readonly bo?: number }[];
  readonly extensions?: readonly { readonly aromaticAtoms?: readonly number[] }[];
}

const DEFAULTS = {
  atom: { z: 6, impHs: 0, chg: 0, nRad: 0, isotope: 0, stereo: "unspecified" },
  bond: { bo: 1, stereo: "unspecified" },
};

/** Far more than any graph that a model can hold needs, and too few for RDKit to run out of stack. */
const LONGEST = 1000;

/** The two steps left out take four fifths of the time. */
const CHECKED = JSON.stringify({ assignStereo: false, removeHs: false });
const UNCHECKED = JSON.stringify({ assignStereo: false, removeHs: false, sanitize: false });

let loading: Promise<Smiles> | undefined;

/** RDKit is 7 MB of WebAssembly, so a thread loads it only when it first meets a molecule. */
export function loadSmiles(): Promise<Smiles> {
  loading ??= import("@rdkit/rdkit")
    // Its types declare a default export, where the file assigns to `module.exports`.
    .then((loaded) => (loaded.default as unknown as () => Promise<MainModule>)())
    .then(smilesWith);
  return loading;
}

function smilesWith(rdkit: MainModule): Smiles {
  // Captured, its complaints become the row's message and stay out of the server's log.
  const log = rdkit.set_log_capture("rdApp.*");

  function using<Value>(input: string, options: string, use: (molecule: Mol) => Value): Value | undefined {
    log?.clear_buffer();
    let molecule: Mol | null = null;
    try {
      molecule = rdkit.get_mol(input, options);
      return molecule ? use(molecule) : undefined;
    } catch {
      // An exception of C++, which says nothing that JavaScript can read.
      return undefined;
    } finally {
      molecule?.delete();
    }
  }

  const describe = (text: string): Described | undefined =>
    using(text, CHECKED, (molecule) => JSON.parse(molecule.get_json()).molecules[0]);

  function write(molecule: Molecule): string | undefined {
    const json = jsonOf(molecule);
    const spell = (own: Mol) => own.get_smiles();
    return using(json, CHECKED, spell) ?? using(json, UNCHECKED, spell);
  }

  /** Which Kekulé form RDKit picks depends on the order of the atoms, so it picks again from the canonical order. */
  function inCanonicalForm(molecule: Molecule): Molecule | undefined {
    const spell = (own: Mol) => [own.get_smiles(), own.get_prop("_smilesAtomOutputOrder")];
    const [text, order] = using(jsonOf(molecule), CHECKED, spell) ?? [];
    const bonds = text ? describe(text)?.bonds : undefined;
    if (!bonds) return undefined;
    const nodeAt = Array.from(order.match(/\d+/g) ?? [], Number);
    const edges = bonds.map(({ atoms: [a, b], bo = 1 }): Bond => [nodeAt[a], nodeAt[b], BOND_LABELS[bo - 1]]);
    return { nodes: molecule.nodes, edges };
  }

  function read(cell: string): RowResult<Molecule> {
    const text = cell.trim();
    if (text.length > LONGEST) return rowFailure(`A SMILES string may have at most ${LONGEST} characters.`);
    // RDKit would take what follows a space as a name, and lines as another format.
    if (!/^[!-z~]+$/.test(text)) return notSmiles(text, "it must be one word of ASCII, with no name after it");
    const described = describe(text);
    if (!described) return notSmiles(text, reasonIn(log?.get_buffer() ?? ""));
    const graph = graphOf(described);
    if ("error" in graph || !described.extensions?.some(({ aromaticAtoms }) => aromaticAtoms)) return graph;
    return inCanonicalForm(graph) ?? graph;
  }

  return { read, write };
}

function notSmiles(text: string, reason: string): RowFailure {
  return rowFailure(`${quote(text)} is not valid SMILES: ${reason}.`);
}

function reasonIn(log: string): string {
  const first = log.split("\n")[0].replace(/^\[[\d:]+\]\s*(SMILES Parse Error: )?| (for input|while parsing):.*/g, "");
  const position = /around position \d+/.exec(log);
  const reason = first.replace(/\s+/g, " ").replace(/^./, (letter) => letter.toLowerCase()) || "RDKit cannot read it";
  return position ? `${reason} ${position[0]}` : reason;
}

function graphOf({ atoms: listed, bonds }: Described): RowResult<Molecule> {
  const cannotHold = (what: string) => rowFailure(`A graph of heavy atoms cannot hold ${what}.`);
  const atoms = listed.map((atom) => ({ ...DEFAULTS.atom, ...atom }));
  if (atoms.some(({ isotope }) => isotope)) return cannotHold("an isotope");
  if (atoms.some(({ nRad }) => nRad)) return cannotHold("a radical");
  if (bonds.some(({ bo = 1 }) => !BOND_LABELS[bo - 1]))
    return cannotHold("a bond that is not single, double or triple");

  const heavy = atoms.filter(({ z }) => z !== 1);
  const nodes = heavy.flatMap(({ z, chg }) => atomLabel(z, chg) ?? []);
  if (nodes.length < heavy.length)
    return cannotHold(`this molecule: its atoms may be ${ELEMENTS.join(", ")}, each with a charge of at most one`);
  const edges: Bond[] = [];
  let boundHydrogens = 0;
  for (const { atoms: ends, bo = 1 } of bonds) {
    const [from, to] = ends.map((end) => heavy.indexOf(atoms[end]));
    if (from >= 0 && to >= 0) edges.push([from, to, BOND_LABELS[bo - 1]]);
    else if (from >= 0 || to >= 0) {
      heavy[Math.max(from, to)].impHs++;
      boundHydrogens++;
    }
  }
  if (heavy.length + boundHydrogens !== atoms.length) return cannotHold("hydrogen on its own");
  const graph = { nodes, edges };
  const isImplied = describedOf(graph).atoms.every(({ impHs }, node) => impHs === heavy[node].impHs);
  return isImplied ? graph : cannotHold("an atom with an unusual number of hydrogens");
}

function describedOf(molecule: Molecule): Described {
  const orders = bondOrdersOf(molecule);
  return {
    atoms: molecule.nodes
      .map(atomOf)
      .map((atom, node) => ({ z: atom.atomicNumber, chg: atom.charge, impHs: hydrogensOn(atom, orders[node]) })),
    bonds: molecule.edges.map(([from, to, label]) => ({ atoms: [from, to], bo: Number(label) })),
  };
}

function jsonOf(molecule: Molecule): string {
  return JSON.stringify({ rdkitjson: { version: 12 }, defaults: DEFAULTS, molecules: [describedOf(molecule)] });
}
