import { columnIndex } from "../../../data/column-names.js";
import { placeIn, Scanner } from "../../../data/scanner.js";
import { decodeText } from "../../../model/files/json-file.js";
import { openingOf } from "../../../model/files/text-file.js";
import type { ImportRequest, ModelFormat } from "../../../model/format.js";
import { quote } from "../../../wording.js";
import { fileOf, plainNodes } from "../export-circuit.js";
import { type FileNode, readAt } from "../import-circuit.js";
import type { Fields } from "../json-fields.js";
import { importNumbered } from "../numbered-variables.js";
import { flaw } from "../shapes.js";
import { type LeafFields, leafReader, nested, spflowLeaf } from "./spflow-leaves.js";

/** These two types list their fields without names. */
const UNNAMED_FIELDS = new Map([
  ["Histogram", ["breaks", "densities", "bin_repr_points"]],
  ["PiecewiseLinear", ["x_range", "y_range"]],
]);

const SPACE = /\s+/y;
const DECIMAL = /[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?/iy;
/** NumPy 2 wraps the numbers of a list in their type. */
const NUMPY_TYPE = /np\.\w+\(/y;
const WORD = /[A-Za-z_]\w*/y;
const VARIABLE = /[^|\n]{1,1000}/y;

/** What lies between a bracket and its partner: a sum of terms, each a product of numbers and nodes. */
interface Group {
  readonly place: number;
  readonly terms: { weight?: number; factors: number[] }[];
}

/** Reads an equation on a stack of its own, so that no depth of brackets can overflow. */
class EquationReader extends Scanner {
  readonly nodes: FileNode[] = [];
  /** Each variable's name and where it first stands. A leaf's column is a position here. */
  readonly variables = new Map<string, { position: number; place: number }>();

  private next(pattern: RegExp): string | undefined {
    this.skip(SPACE);
    return this.match(pattern);
  }

  private takes(mark: string): boolean {
    this.skip(SPACE);
    return this.accept(mark);
  }

  private fail(wanted: string): never {
    const rest = this.text.slice(this.offset, this.offset + 12);
    throw flaw(rest ? `${wanted} should stand before ${quote(rest)}` : `the file ends before ${wanted}`);
  }

  private expect(mark: string): void {
    if (!this.takes(mark)) this.fail(quote(mark));
  }

  private number(): number | undefined {
    const isWrapped = this.next(NUMPY_TYPE);
    const digits = this.next(DECIMAL) ?? (isWrapped && this.fail("a number"));
    if (isWrapped) this.expect(")");
    return digits ? Number(digits) : undefined;
  }

  private value(): number | number[] {
    if (!this.takes("[")) return this.number() ?? this.fail("a number or a list");
    const list: number[] = [];
    while (!this.takes("]")) {
      if (list.length > 0) this.expect(",");
      list.push(this.number() ?? this.fail("a number"));
    }
    return list;
  }

  private leaf(): number {
    const type = this.next(WORD) ?? this.fail('a leaf, a weight or "("');
    const place = this.offset - type.length;
    const read = leafReader(type);
    this.expect("(");
    const name = this.next(VARIABLE)?.trim() ?? this.fail("a variable");
    this.expect("|");
    const fields: Fields = Object.create(null);
    const unnamed = UNNAMED_FIELDS.get(type);
    for (let i = 0; i === 0 || this.takes(";"); i++) {
      const field = unnamed ? (unnamed[i] ?? this.fail('")"')) : (this.next(WORD) ?? this.fail("a parameter's name"));
      if (!unnamed) this.expect("=");
      fields[field] = this.value();
    }
    this.expect(")");
    const variable = this.variables.get(name) ?? { position: this.variables.size, place };
    this.variables.set(name, variable);
    return this.nodes.push({ column: variable.position, shape: read(fields), place }) - 1;
  }

  private close({ place, terms }: Group): number {
    const add = (node: FileNode) => this.nodes.push(node) - 1;
    const children = terms.map(({ factors }) => {
      if (factors.length === 0) throw flaw("a weight must multiply a node");
      return factors.length === 1 ? factors[0] : add({ children: factors, place });
    });
    if (terms.length === 1 && terms[0].weight === undefined) return children[0];
    return add({ children, weights: terms.map(({ weight = 1 }) => weight), place });
  }

  read(): void {
    const groups: Group[] = [{ place: 0, terms: [{ factors: [] }] }];
    const terms = () => groups[groups.length - 1].terms;
    const term = () => terms()[terms().length - 1];
    do {
      while (this.takes("(")) groups.push({ place: this.offset - 1, terms: [{ factors: [] }] });
      const weight = this.number();
      if (weight === undefined) term().factors.push(this.leaf());
      else term().weight = weight * (term().weight ?? 1);
      while (groups.length > 1 && this.takes(")")) {
        const node = this.close(groups.pop() as Group);
        term().factors.push(node);
      }
    } while (this.takes("*") || (this.takes("+") && terms().push({ factors: [] })));
    if (groups.length > 1) this.fail('"*", "+" or ")"');
    if (!this.isAtEnd) this.fail('"*", "+" or the end of the file');
    this.close(groups[0]);
  }
}

/** Variables are V0, V1 and so on, or else names: those of the metadata, or new columns in their order of appearance. */
function readEquation(request: ImportRequest) {
  const { files, metadata } = request;
  if (files.length !== 1) throw flaw(`An spflow-text model is one file, not ${files.length}`);
  const text = decodeText(files[0].bytes);
  const nameOf = (offset: number) => `The node at ${placeIn(text, offset)}`;
  const reader = new EquationReader(text);
  const whereStopped = ({ offset }: EquationReader) => `At ${placeIn(text, offset)}`;
  readAt(whereStopped, reader, () => reader.read());
  const names = [...reader.variables.keys()];
  const areNumbered = names.every((name) => /^V\d+$/.test(name));
  const variables = Array.from(reader.variables, ([name, { position, place }]) => {
    if (areNumbered) return Number(name.slice(1));
    const { columns } = metadata;
    return columns ? readAt(nameOf, place, () => columnIndex(columns, name)) : position;
  });
  const nodes = reader.nodes.map((node) => ("shape" in node ? { ...node, column: variables[node.column] } : node));
  return importNumbered({ nodes, nameOf, names: areNumbered ? undefined : names }, request);
}

/** With no exponent, which SPFlow's own reader does not take in a weight. */
function decimal(value: number): string {
  const [, sign, first, rest = "", exponent] = /^(-?)(\d)(?:\.(\d+))?e(.+)$/.exec(String(value)) ?? [];
  if (!exponent) return Number.isInteger(value) ? `${value}.0` : String(value);
  const power = Number(exponent);
  return sign + (power < 0 ? `0.${"0".repeat(-power - 1)}${first}${rest}` : `${first}${rest.padEnd(power, "0")}.0`);
}

function leafText(variable: number, type: string, fields: LeafFields): string {
  const spell = (value: LeafFields[string]) =>
    typeof value === "object" ? `[${value.map(decimal).join(",")}]` : decimal(Number(value));
  const parts =
    UNNAMED_FIELDS.get(type)?.map((name) => spell(fields[name])) ??
    Object.entries(fields).map(([name, value]) => `${name}=${spell(value)}`);
  return `${type}(V${variable}|${parts.join(";")})`;
}

/** What SPFlow's `spn_to_str_equation` writes. */
export const spflowTextFormat: ModelFormat = {
  recognises: (files) =>
    files.length === 1 && /^[\s(]*(\($|[-\d.][\w.+-]*\s*\*|[A-Za-z]\w*\([^|\n]{1,1000}\|)/.test(openingOf(files[0])),

  read: readEquation,

  write(stored) {
    const texts: string[] = [];
    for (const node of plainNodes(stored)) {
      if ("shape" in node) {
        texts.push(leafText(node.column, ...spflowLeaf(stored.columns, node)));
      } else {
        const { children, weights } = node;
        const parts = children.map((child, i) => (weights ? `${decimal(weights[i])}*(${texts[child]})` : texts[child]));
        texts.push(nested("(", parts, weights ? " + " : " * ", ")"));
      }
    }
    return fileOf([texts[texts.length - 1], "\n"]);
  },
};
