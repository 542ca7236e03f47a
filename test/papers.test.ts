import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { learners, operations } from "../openapi/features/index.js";
import { privateLearners } from "../openapi/features/private-learners.js";

const docs = new URL("../docs/", import.meta.url);
const read = (page) => readFileSync(new URL(page, docs), "utf8");
const namesIn = (cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, name]) => name);
const linksIn = (cell) =>
  [...cell.matchAll(/\[([^\]]+)\]\(([^)#]+)#?([^)]*)\)/g)].map(([, text, path, anchor]) => ({ text, path, anchor }));

const papers = read("papers.md")
  .split("\n")
  .filter((line) => line.startsWith("| "))
  .slice(1)
  .map((line) => {
    const [title, learners, operations, code, manual, ours, , shortfalls] = line.slice(2).split(" | ");
    return {
      title,
      learners: namesIn(learners),
      operations: namesIn(operations),
      folders: linksIn(code).map(({ path }) => path),
      pages: linksIn(manual).map(({ path }) => path),
      figures: linksIn(ours + shortfalls).filter(({ text }) => /^[-−]?\d/.test(text)),
    };
  });
const listed = (field) => papers.flatMap((paper) => paper[field]);

const features = new URL("../openapi/features/families/", import.meta.url);
const modules = await Promise.all(readdirSync(features).map((file) => import(new URL(file, features).href)));
const ofFamilies = (table) => modules.flatMap(Object.values).flatMap((exported) => exported[table] ?? []);

/** The text under a heading, up to the next one. */
function section({ path, anchor }) {
  const slug = (text) =>
    text
      .split("\n")[0]
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  return read(path)
    .split(/^#+ /m)
    .find((text) => slug(text) === anchor);
}

it("lists fifteen papers, with learners, operations, folders and pages that exist", () => {
  expect(papers).toHaveLength(15);
  const unknown = (names, table) => names.filter((name) => !table.some((entry) => entry.name === name));
  expect(unknown(listed("learners"), [...learners, ...privateLearners])).toEqual([]);
  expect(unknown(listed("operations"), operations)).toEqual([]);
  expect([...listed("folders"), ...listed("pages")].filter((path) => !existsSync(new URL(path, docs)))).toEqual([]);
});

it("leaves out no family's learner, operation, folder or page", () => {
  const everything = {
    learners: ofFamilies("learners").map(({ name }) => name),
    operations: ofFamilies("operations").map(({ name }) => name),
    folders: readdirSync(new URL("../src/families", docs)).map((name) => `../src/families/${name}`),
    pages: readdirSync(new URL("methods", docs)).map((name) => `methods/${name}`),
  };
  for (const [field, all] of Object.entries(everything)) {
    expect(all, field).not.toEqual([]);
    expect(listed(field), field).toEqual(expect.arrayContaining(all));
  }
});

it.each(papers)("quotes figures that stand where they are measured: $title", ({ figures }) => {
  expect(figures).not.toEqual([]);
  for (const figure of figures) {
    const alone = new RegExp(`(?<![-−\\d.,])${figure.text.replaceAll(".", "\\.")}(?![.,]?\\d)`);
    expect(section(figure), `${figure.path}#${figure.anchor}`).toMatch(alone);
  }
});

it.each([...ofFamilies("learners"), ...ofFamilies("operations")])(
  "leads to pages that name every option of $name",
  ({ name, options }) => {
    const paper = papers.find((paper) => [...paper.learners, ...paper.operations].includes(name));
    const text = paper.pages.map(read).join("\n");
    // These mean the same in every request, and the reference has them.
    const common = ["seed", "unknownCategories", "recode"];
    const isNamed = (option) => common.includes(option) || new RegExp(`[\`"]${option}[\`":]`).test(text);
    expect(Object.keys(options.properties).filter((option) => !isNamed(option))).toEqual([]);
  },
);
