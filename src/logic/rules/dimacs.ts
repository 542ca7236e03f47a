import type { Fault } from "../../errors.js";
import { quote } from "../../wording.js";

export interface Dimacs {
  /** A `dnf` lists terms, of which one must hold, where a `cnf` lists clauses. */
  readonly form: "cnf" | "dnf";
  /** What the header says, if there is one. */
  readonly variables?: number;
  readonly declaredClauses?: number;
  /** Variables count from 1, and a minus sign negates. */
  readonly clauses: readonly (readonly number[])[];
}

export function readDimacs(text: string, faultOnLine: (complaint: string, line: number) => Fault): Dimacs {
  let header: Omit<Dimacs, "clauses"> | undefined;
  const clauses: number[][] = [];
  let open: number[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const words = line.trim().split(/\s+/);
    const fault = (complaint: string) => faultOnLine(complaint, index + 1);
    if (words[0] === "" || words[0].startsWith("c")) continue;
    // SATLIB's files end like this.
    if (words[0] === "%") break;
    if (words[0] === "p") {
      const [, form, variables, declared] = /^p ([cd]nf) (\d{1,9}) (\d{1,9})$/.exec(words.join(" ")) ?? [];
      if (form !== "cnf" && form !== "dnf") throw fault('the header must be like "p cnf 3 2"');
      if (header || clauses.length + open.length > 0) throw fault("the header must come once, before the clauses");
      header = { form, variables: +variables, declaredClauses: +declared };
      continue;
    }
    for (const word of words) {
      if (!/^[-+]?\d{1,9}$/.test(word)) throw fault(`a literal is a whole number, not ${quote(word)}`);
      if (Math.abs(+word) > (header?.variables ?? Infinity)) {
        throw fault(`the literal ${word} is beyond the header's ${header?.variables} variables`);
      }
      if (+word !== 0) {
        open.push(+word);
      } else {
        clauses.push(open);
        open = [];
      }
    }
  }
  if (open.length > 0) clauses.push(open);
  return { form: "cnf", ...header, clauses };
}
