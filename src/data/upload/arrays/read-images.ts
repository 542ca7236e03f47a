// A zip of PNG files: a row for each, with its folder as its label.
import { Fault } from "../../../errors.js";
import { counted, quote, quoteAll } from "../../../wording.js";
import { shapeText } from "../../tensors/tensor-cells.js";
import { sortCategories } from "../../values.js";
import { batchRanges } from "../grid.js";
import { blamingTheFile } from "../typed/damage.js";
import { checkTableSize, type DeclaredColumn, overLimit, type Upload } from "../upload.js";
import { arrayColumns, numberText } from "./array-columns.js";
import { openPng, type Png, pixelsOf } from "./png.js";
import { type ZippedFile, zippedFiles } from "./zip-files.js";

/** Puts 2.png before 10.png. */
const inOrder = new Intl.Collator("en", { numeric: true }).compare;

export const readImages = blamingTheFile("zip", async function* (content, upload) {
  const files = imageFiles(await zippedFiles(content, upload), upload);
  const { shape, channels, depth } = await commonForm(files, upload);
  const labels = files.map(({ path }) => path.split("/").at(-2)?.trim() ?? "");
  const categories = sortCategories(new Set(labels.filter(Boolean)));
  const declared: DeclaredColumn[] = [
    ...arrayColumns({ shape, type: "integer" }, upload),
    // One folder around all the images says nothing of them.
    ...(new Set(labels).size > 1 ? [{ name: "label", type: "categorical", categories } as const] : []),
    { name: "file", type: "text" },
  ];
  const names = declared.map(({ name }) => name);

  for (const [from, to] of batchRanges(files.length, names.length)) {
    const records: string[][] = [];
    for (let row = from; row < to; row++) {
      const record = await reading(files[row], (png) => {
        const [pixels, scale] = [pixelsOf(png), (2 ** depth - 1) / (2 ** png.depth - 1)];
        const cells: string[] = [];
        for (let at = 0; at < pixels.length; at += 4) {
          for (const channel of channels) cells.push(numberText(scale * pixels[at + channel], row, "image"));
        }
        return cells;
      });
      if (names.at(-2) === "label") record.push(labels[row]);
      record.push(files[row].path);
      records.push(record);
    }
    yield { names, declared, records };
  }
});

function imageFiles(all: readonly ZippedFile[], { options, limits, warn }: Upload): ZippedFile[] {
  const isImage = ({ path }: ZippedFile) => /\.png$/i.test(path);
  const files = all.filter(isImage).sort((a, b) => inOrder(a.path, b.path));
  if (files.length === 0) {
    const advice = "Unpack it and send the table itself, or save its images as PNG.";
    throw new Fault("malformed-file", `The zip is not an xlsx workbook, and holds no PNG files. ${advice}`);
  }
  if (options.isPrivate) {
    const reason = "one image would decide its columns. Send the images as IDX or NumPy";
    throw new Fault("invalid-request", `A private upload cannot be a zip of images, since ${reason}.`);
  }
  const large = files.find(({ size }) => size > limits.rowBytes);
  if (large) throw overLimit(`The image ${quote(large.path)} is too large`, "rowBytes", limits);
  const others = all.filter((file) => !isImage(file)).map(({ path }) => path);
  if (others.length > 0) warn(`Skipped ${counted(others.length, "file")} other than PNG: ${quoteAll(others, 5)}.`);
  return files;
}

/** The size that all must have, and the channels and depth that hold every one: encoders choose these image by image. */
async function commonForm(files: readonly ZippedFile[], { limits }: Upload) {
  const size = await reading(files[0], ({ height, width }) => [height, width]);
  const subject = `The image ${quote(files[0].path)}, with a column for each pixel and channel,`;
  let [hasColour, hasAlpha, depth] = [false, false, 8];
  for (const file of files) {
    const png = await reading(file, (opened) => opened);
    if (png.height !== size[0] || png.width !== size[1]) {
      throw new Fault(
        "invalid-dataset",
        `The image ${quote(file.path)} has the shape ${shapeText([png.height, png.width])}, but ${shapeText(size)} ` +
          `is expected, as in ${quote(files[0].path)}. Give all the images one size.`,
      );
    }
    hasColour ||= png.hasColour;
    hasAlpha ||= png.hasAlpha;
    depth = Math.max(depth, png.depth);
    checkTableSize(subject, files.length, size[0] * size[1] * ((hasColour ? 3 : 1) + Number(hasAlpha)), limits);
  }
  const channels = [...(hasColour ? [0, 1, 2] : [0]), ...(hasAlpha ? [3] : [])];
  return { shape: channels.length > 1 ? [...size, channels.length] : size, channels, depth };
}

async function reading<Result>(file: ZippedFile, use: (png: Png) => Result): Promise<Result> {
  const bytes = await file.read();
  try {
    return use(openPng(bytes));
  } catch (error) {
    const cause = String((error as Error).message).slice(0, 200);
    throw new Fault("malformed-file", `The image ${quote(file.path)} cannot be read (${cause}). Replace or remove it.`);
  }
}
