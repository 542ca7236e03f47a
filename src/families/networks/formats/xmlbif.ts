// XMLBIF 0.3 (Cozman). In a table the variable itself varies fastest, and its first parent slowest.
import { Parser } from "saxen";
import { lineAt } from "../../../data/scanner.js";
import { Fault } from "../../../errors.js";
import { decodeText } from "../../../model/files/json-file.js";
import { faultInFile, openingOf, type TextFile } from "../../../model/files/text-file.js";
import { weightFrom } from "../../../model/files/tokens.js";
import { quote } from "../../../wording.js";
import type { Network } from "../network.js";
import {
  type Complain,
  checkDirected,
  checkLength,
  linesOfTable,
  NamedNetwork,
  networkFormat,
  soleFile,
} from "./network-format.js";

/** A VARIABLE or a DEFINITION, with the text of each element in it. */
interface Block {
  readonly tag: string;
  readonly complain: Complain;
  readonly fields: { readonly tag: string; text: string }[];
}

/** Blanks a document type's declarations, which the parser cannot read. So no entity of theirs is ever expanded. */
function withoutDeclarations(text: string): string {
  const start = text.indexOf("<!DOCTYPE");
  const length = start < 0 ? 0 : /^[^[>]*\[[^\]]*\]\s*>/.exec(text.slice(start))?.[0].length;
  if (!length) return text;
  return text.slice(0, start) + text.slice(start, start + length).replace(/[^\n]/g, " ") + text.slice(start + length);
}

/** The parser's own decoder knows no character beyond U+FFFF. */
function decodeEntities(text: string, decode: (text: string) => string): string {
  return text.replace(/&#x([\da-f]+);|&#(\d+);|&\w+;/gi, (entity, hex, decimal) => {
    const code = hex ? Number.parseInt(hex, 16) : Number(decimal);
    return code <= 0x10ffff ? String.fromCodePoint(code) : decode(entity);
  });
}

function blocksOf(file: TextFile): Block[] {
  const text = withoutDeclarations(decodeText(file.bytes));
  const blocks: Block[] = [];
  let [depth, place, raw] = [0, 0, ""];
  let decodeNamed = (entity: string) => entity;
  const parser = new Parser();
  parser.on("error", (error, context) => {
    throw faultInFile(file, `the XML is broken (${error.message})`, context().line + 1);
  });
  parser.on("openTag", (name, attributes, decode) => {
    // The parser finds a line by reading from the start, which is too slow to do for every tag.
    place = text.indexOf(`<${name}`, place) + 1;
    const [start, tag] = [place, name.toUpperCase()];
    const complain = (complaint: string) => faultInFile(file, complaint, lineAt(text, start));
    [raw, decodeNamed] = ["", decode];
    if (++depth === 3) blocks.push({ tag, complain, fields: [] });
    if (tag === "VARIABLE" && /^(decision|utility)$/.test(attributes().TYPE)) {
      throw complain("a network has no decision or utility variables");
    }
  });
  parser.on("text", (piece) => {
    raw += piece;
  });
  parser.on("cdata", (piece) => {
    raw += piece.replaceAll("&", "&amp;");
  });
  parser.on("closeTag", (name) => {
    if (depth-- === 4)
      blocks.at(-1)?.fields.push({ tag: name.toUpperCase(), text: decodeEntities(raw.trim(), decodeNamed) });
  });
  try {
    parser.write(text).end();
  } catch (error) {
    throw error instanceof Fault ? error : faultInFile(file, "the XML is broken", lineAt(text, place));
  }
  return blocks;
}

function all({ fields }: Block, ...tags: string[]): string[] {
  return fields.filter(({ tag }) => tags.includes(tag)).map(({ text }) => text);
}

function one(block: Block, tag: string): string {
  const texts = all(block, tag);
  if (texts.length !== 1) throw block.complain(`a ${block.tag} needs one ${tag}, not ${texts.length}`);
  return texts[0];
}

function read(file: TextFile): Network {
  const blocks = blocksOf(file);
  const network = new NamedNetwork(
    blocks
      .filter(({ tag }) => tag === "VARIABLE")
      .map((block) => ({ name: one(block, "NAME"), categories: all(block, "OUTCOME") })),
  );
  // Some writers call a DEFINITION a PROBABILITY, as BIF does.
  for (const block of blocks.filter(({ tag }) => tag === "DEFINITION" || tag === "PROBABILITY")) {
    const child = one(block, "FOR");
    const { values } = network.addTable(child, all(block, "GIVEN"), block.complain);
    const words = one(block, "TABLE").match(/\S+/g) ?? [];
    checkLength(child, words.length, values.length, block.complain);
    const what = `a probability of ${quote(child)}`;
    for (const [i, word] of words.entries()) values[i] = weightFrom(word, what, block.complain);
  }
  return network.finish();
}

/** Space at either end is escaped too, since readers trim it. */
function element(tag: string, text: string): string {
  const escaped = text.replace(/[&<>\p{Cc}\p{Cs}]|^\s|\s$/gu, (character) => {
    return { "&": "&amp;", "<": "&lt;", ">": "&gt;" }[character] ?? `&#${character.charCodeAt(0)};`;
  });
  return `  <${tag}>${escaped}</${tag}>\n`;
}

function write(network: Network): string {
  checkDirected(network);
  const { columns, arities, factors } = network;
  const variables = columns.map(({ name, categories }) => {
    const outcomes = categories.map((category) => element("OUTCOME", category)).join("");
    return `<VARIABLE TYPE="nature">\n${element("NAME", name)}${outcomes}</VARIABLE>\n`;
  });
  const definitions = factors.map(({ variables, values }, child) => {
    const given = variables.slice(0, -1).map((parent) => element("GIVEN", columns[parent].name));
    const table = `  <TABLE>${linesOfTable(values, arities[child], " ").join("\n    ")}</TABLE>\n`;
    return `<DEFINITION>\n${element("FOR", columns[child].name)}${given.join("")}${table}</DEFINITION>\n`;
  });
  const opening = '<?xml version="1.0" encoding="UTF-8"?>\n<BIF VERSION="0.3">\n<NETWORK>\n<NAME>unknown</NAME>\n';
  return [opening, ...variables, ...definitions, "</NETWORK>\n</BIF>\n"].join("");
}

export const xmlbifFormat = networkFormat({
  recognises(files) {
    const opening = files.length === 1 ? openingOf(files[0]).trimStart() : "";
    return opening.startsWith("<") && /<BIF[\s>]/i.test(opening);
  },
  read: (request) => read(soleFile(request, "XMLBIF")),
  write,
});
