import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { parseCsv, type Sheet } from "./sheet.js";

export interface DataFile {
  /** Within the data folder. */
  readonly path: string;
  readonly header: boolean;
}

/** One of the twenty binary density estimation sets. */
export function twenty(set: string, split: "train" | "valid" | "test"): DataFile {
  return { path: `twenty/${set}/${set}.${split}.data.gz`, header: false };
}

export function adult(split: "train" | "test"): DataFile {
  return { path: `tables/adult/adult.${split}.csv.gz`, header: true };
}

/** Adult's target, and how to respell it: the test file ends its labels with a full stop. */
export const INCOME = "Y";
export const ADULT_RECODE = { [INCOME]: { "<=50K.": "<=50K", ">50K.": ">50K" } };

export function table(name: string): DataFile {
  return { path: `tables/${name}.csv`, header: true };
}

/** The folder given as `--data`, which only the benchmarks that read it need. */
export class DataFolder {
  constructor(private readonly root?: string) {}

  bytes({ path }: Pick<DataFile, "path">): Buffer {
    if (!this.root) throw new Error(`This benchmark reads ${path}. Name the folder that holds it with --data.`);
    const file = join(this.root, path);
    if (!existsSync(file))
      throw new Error(`${file} is missing. docs/benchmarks/README.md lists what the data folder holds.`);
    return readFileSync(file);
  }

  unzipped(path: string): Buffer {
    const bytes = this.bytes({ path });
    return path.endsWith(".gz") ? gunzipSync(bytes) : bytes;
  }

  json<Content>(path: string): Content {
    return JSON.parse(this.unzipped(path).toString());
  }

  sheet({ path, header }: DataFile): Sheet {
    return parseCsv(this.unzipped(path).toString(), header);
  }
}
