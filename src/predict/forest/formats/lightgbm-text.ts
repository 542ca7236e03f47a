import { parseNumber } from "../../../data/numbers.js";
import type { Fault } from "../../../errors.js";
import { quote } from "../../../wording.js";
import { refusal } from "./source-forest.js";

/** A run of `key=value` lines: the header, or one tree. */
export interface Section {
  readonly name: string;
  readonly fields: ReadonlyMap<string, string>;
}

/** `trailer` has the lines after the trees. */
export function readSections(text: string): { header: Section; trees: Section[]; trailer: string[] } {
  const lines = text.split(/\r?\n/);
  const end = lines.indexOf("end of trees");
  if (end < 0) throw refusal('The LightGBM file has no line "end of trees", so it may have been cut short.');
  const sections = [{ name: "the header", fields: new Map<string, string>() }];
  for (const line of lines.slice(0, end)) {
    const [key] = line.split("=", 1);
    if (key === "Tree") sections.push({ name: `tree ${sections.length - 1}`, fields: new Map() });
    const section = sections[sections.length - 1];
    if (key && section.fields.has(key)) throw flawIn(section, `has ${quote(key)} twice`);
    section.fields.set(key, line.slice(key.length + 1));
  }
  return { header: sections[0], trees: sections.slice(1), trailer: lines.slice(end + 1) };
}

export function flawIn({ name }: Section, complaint: string): Fault {
  return refusal(`In the LightGBM file, ${name} ${complaint}.`);
}

export function wordsIn(section: Section, key: string, length: number): string[] {
  const words = (section.fields.get(key) ?? "").split(" ").filter((word) => word !== "");
  if (words.length === length) return words;
  throw flawIn(
    section,
    section.fields.has(key) ? `has ${words.length} entries in ${key}, not ${length}` : `lacks ${key}`,
  );
}

const INFINITIES = new Map([
  ["inf", Infinity],
  ["-inf", -Infinity],
]);

export function numbersIn(section: Section, key: string, length: number): number[] {
  return wordsIn(section, key, length).map((word) => {
    const number = INFINITIES.get(word) ?? parseNumber(word);
    if (Number.isNaN(number)) throw flawIn(section, `has ${quote(word)} in ${key}, which is not a number`);
    return number;
  });
}

export function integersIn(section: Section, key: string, length: number, least: number, most: number): number[] {
  const numbers = numbersIn(section, key, length);
  const stray = numbers.find((number) => !Number.isInteger(number) || number < least || number > most);
  if (stray === undefined) return numbers;
  throw flawIn(section, `has ${stray} in ${key}, which takes whole numbers from ${least} to ${most}`);
}
