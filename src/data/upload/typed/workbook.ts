// The parts of an xlsx file (ECMA-376) that give its sheets' cells their meaning.
import { posix } from "node:path";
import { Fault } from "../../../errors.js";
import { detached } from "../table/profile.js";
import type { WorkbookZip } from "./workbook-zip.js";

export interface Sheet {
  readonly name: string;
  readonly path: string;
  readonly isHidden: boolean;
}

export interface Workbook {
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  /** For each cell style, whether it shows a number as a date or a time. */
  readonly dateStyles: readonly boolean[];
  readonly countsFrom1904: boolean;
}

/** The parts that one refers to, by id and by type. The package itself is the part "". */
async function relationsOf(zip: WorkbookZip, part: string): Promise<Map<string | undefined, string>> {
  const paths = new Map<string | undefined, string>();
  const { dir, base } = posix.parse(part);
  const list = posix.join(dir, "_rels", `${base}.rels`);
  if (!zip.has(list)) return paths;
  await zip.visit(list, {
    open(tag, attribute) {
      if (tag !== "Relationship") return;
      const path = posix.resolve("/", dir, attribute("Target") ?? "").slice(1);
      paths.set(attribute("Id"), path).set(posix.basename(attribute("Type") ?? ""), path);
    },
  });
  return paths;
}

export async function readWorkbook(zip: WorkbookZip): Promise<Workbook> {
  const main = (await relationsOf(zip, "")).get("officeDocument") ?? "xl/workbook.xml";
  if (!/workbook[^/]*\.xml$/i.test(main) || !zip.has(main)) {
    const advice = "Unpack it, or save it as xlsx";
    throw new Fault("malformed-file", `The file is a zip archive, but not an xlsx workbook. ${advice}.`);
  }
  const paths = await relationsOf(zip, main);
  const sheets: Sheet[] = [];
  let countsFrom1904 = false;
  await zip.visit(main, {
    open(tag, attribute) {
      if (tag === "workbookPr") countsFrom1904 ||= /^(?:1|true)$/.test(attribute("date1904") ?? "");
      if (tag !== "sheet") return;
      const isHidden = /hidden/i.test(attribute("state") ?? "");
      sheets.push({ name: attribute("name") ?? "", path: paths.get(attribute(":id")) ?? "a sheet", isHidden });
    },
  });
  const strings = await readStrings(zip, paths.get("sharedStrings") ?? "xl/sharedStrings.xml");
  const dateStyles = await readDateStyles(zip, paths.get("styles") ?? "xl/styles.xml");
  return { sheets, strings, dateStyles, countsFrom1904 };
}

/** Gathers a cell's or a shared string's text from its runs, without the phonetic ones. */
export class RichText {
  private gathered = "";
  private isOpen = false;
  private isPhonetic = false;

  get length(): number {
    return this.gathered.length;
  }

  /** `opens` is false for a closing tag. */
  tag(tag: string, opens: boolean): void {
    if (tag === "t" || tag === "v") this.isOpen = opens;
    else if (tag === "rPh") this.isPhonetic = opens;
  }

  add(text: string): void {
    if (this.isOpen && !this.isPhonetic) this.gathered += text;
  }

  take(): string {
    const text = this.gathered;
    this.gathered = "";
    return text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  }
}

async function readStrings(zip: WorkbookZip, path: string): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  if (!zip.has(path)) return strings;
  await zip.visit(path, {
    open: (tag) => rich.tag(tag, true),
    text: (text) => rich.add(text),
    close: (tag) => (tag === "si" ? strings.push(detached(rich.take())) : rich.tag(tag, false)),
  });
  return strings;
}

async function readDateStyles(zip: WorkbookZip, path: string): Promise<boolean[]> {
  const custom = new Map<number, boolean>();
  const styles: boolean[] = [];
  let list = "";
  if (!zip.has(path)) return styles;
  await zip.visit(path, {
    open(tag, attribute) {
      if (["numFmts", "cellStyleXfs", "cellXfs", "dxfs"].includes(tag)) list = tag;
      const id = Number(attribute("numFmtId"));
      if (list === "numFmts" && tag === "numFmt") custom.set(id, showsDate(attribute("formatCode") ?? ""));
      if (list === "cellXfs" && tag === "xf") styles.push(custom.get(id) ?? isBuiltInDate(id));
    },
  });
  return styles;
}

/** Elapsed time, as in [h]:mm or the built-in format 46, is no date, and stays a number of days. */
function showsDate(format: string): boolean {
  const code = format.slice(0, 255);
  return !/\[(?:h+|m+|s+)\]/i.test(code) && /[dmyhs]/i.test(code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ""));
}

function isBuiltInDate(id: number): boolean {
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || id === 45 || id === 47 || (id >= 50 && id <= 58);
}
