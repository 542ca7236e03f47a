import { readdirSync, readFileSync } from "node:fs";
import { crc32, gzipSync } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import type { Random } from "../../src/numeric/random.js";
import { mutate } from "../kit/mutate.js";

const ARFF =
  "@relation r\n@attribute n real\n@attribute k {x,'y z'}\n@attribute d date d/M/yyyy\n@data\n1.5,x,3/5/2001\n{1 'y z'}\n";
const LOCAL = 'Sales\n\ncity;sum;day\n"Köln; Ost";1.234,5;31.12.2020 09:30\nBonn;-2,5;01.01.2021\n;;\n';
const NESTED = '[{"a": 9007199254740993, "2": {"b": [1, NaN, "\\""]}},\n {"a": 1e3, "c": "2020-01-01"}]';

/** Mends a PNG file's checksums, so that its damage gets past them. */
function withChecksums(png: Buffer): Buffer {
  for (let at = 8; at + 12 <= png.length; ) {
    const end = at + 8 + png.readUInt32BE(at);
    if (end + 4 > png.length) break;
    at = png.writeUInt32BE(crc32(png.subarray(at + 4, end)), end);
  }
  return png;
}

/** For each reader, a source of damaged files. `folder` holds the files that other people's libraries wrote. */
export function damagedTables(folder: URL): Record<string, (random: Random) => Uint8Array> {
  const saved = (pattern: RegExp) =>
    readdirSync(folder)
      .filter((name) => pattern.test(name))
      .map((name) => readFileSync(new URL(name, folder)));
  const damaging = (files: readonly Uint8Array[]) => (random: Random) =>
    mutate(files[random.below(files.length)], random);
  const workbooks = saved(/\.xlsx$/);
  const images = Object.values(unzipSync(saved(/^pictures\.zip$/)[0]));
  const marked = Buffer.from(`\ufeff${LOCAL}`, "utf16le");
  return {
    CSV: damaging([...saved(/\.csv$/), Buffer.from(LOCAL), Buffer.from(LOCAL, "latin1"), marked, gzipSync(LOCAL)]),
    ARFF: damaging([Buffer.from(ARFF)]),
    IDX: damaging([Buffer.from("00000d0200000002000000023f800000400000003e0000007fc00000", "hex")]),
    JSON: damaging([...saved(/json$/), Buffer.from(NESTED), Buffer.from('[["a", "b"], [1, null], [2, "x"]]')]),
    Parquet: damaging(saved(/\.parquet$/)),
    Arrow: damaging(saved(/\.arrows?$/)),
    NumPy: damaging(saved(/\.np[yz]$/)),
    "NumPy, within its zip": (random) => {
      const { "c.npy": first, ...others } = unzipSync(saved(/^layouts\.npz$/)[0]);
      return zipSync({ "c.npy": mutate(first, random), ...others }, { level: 0 });
    },
    PNG: (random) => {
      const damaged = mutate(images[random.below(images.length)], random);
      return zipSync({ "a/0.png": images[0], "b/1.png": withChecksums(Buffer.from(damaged)) }, { level: 0 });
    },
    xlsx: damaging(workbooks),
    // Damage to the zip seldom gets past its checksums.
    "xlsx, within its zip": (random) => {
      const parts = unzipSync(workbooks[random.below(workbooks.length)]);
      const paths = Object.keys(parts).filter((path) => /^xl\/(?!theme)/.test(path));
      const path = paths[random.below(paths.length)];
      return zipSync({ ...parts, [path]: mutate(parts[path], random) }, { level: 0 });
    },
  };
}
