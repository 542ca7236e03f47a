import type { Column } from "../../data/column.js";
import type { Table } from "../../data/table.js";
import type { Gaussians } from "../../neural/losses.js";
import { Tape, type Tensor } from "../../neural/tape.js";
import { concatenate } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { type Autoencoder, decoderInputsOf, runDecoder, squash } from "./autoencoder.js";
import { type Pass, TapedCircuit } from "./encoder/taped-circuit.js";
import { expectedCells, targetsOf } from "./readings.js";

/** Each has a number for every entry of every row's code, row after row. */
export interface Encodings {
  readonly codes: Float64Array;
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

/** Rows go through the tape this many at a time, which bounds its memory. */
const TOGETHER = 128;

export function inChunks<Result>(rows: number, run: (first: number, count: number) => Result): Result[] {
  return Array.from({ length: Math.ceil(rows / TOGETHER) }, (_, i) =>
    run(i * TOGETHER, Math.min(TOGETHER, rows - i * TOGETHER)),
  );
}

/** The codes are draws from each row's Gaussians if it has a stream, and else their means. */
export function encodingsOf(
  rows: number,
  gaussiansOf: (first: number, count: number) => Gaussians,
  randoms?: readonly Random[],
): Encodings {
  const chunks = inChunks(rows, (first, count) => {
    const { means, logVariances } = gaussiansOf(first, count);
    return { means: means.value.numbers.slice(), variances: logVariances.value.numbers.map(Math.exp) };
  });
  const means = concatenate(chunks.map(({ means }) => means));
  const variances = concatenate(chunks.map(({ variances }) => variances));
  const codeLength = means.length / rows;
  const codes = randoms
    ? means.map((mean, at) => mean + Math.sqrt(variances[at]) * randoms[Math.floor(at / codeLength)].normal())
    : means;
  return { codes, means, variances };
}

/** A trained model's answers, for many rows at once. None depends on the rows beside it. */
export class Inference {
  readonly tape = new Tape();
  readonly columns: readonly Column[];
  readonly codeLength: number;

  constructor(readonly model: Autoencoder) {
    this.columns = model.encoder.columns;
    this.codeLength = model.encoder.codeLength;
  }

  /** Ends the life of the one before. */
  circuit(): { circuit: TapedCircuit; parameters: Tensor } {
    const { tape, model } = this;
    tape.clear();
    const parameters = tape.constant(1, model.parameters.length, (numbers) => numbers.set(model.parameters));
    return { circuit: new TapedCircuit(model.encoder, parameters), parameters };
  }

  /** With `randomOf`, a draw from p(z | row). Without, the means of the leaves that the likeliest children lead to. */
  encode({ columns, rows, values }: Table, randomOf?: (row: number) => Random): Encodings {
    const { readings } = this.model.encoder;
    const randoms = randomOf && Array.from({ length: rows }, (_, row) => randomOf(row));
    const leaves = (first: number, count: number) => {
      const { circuit } = this.circuit();
      const pass = circuit.up(
        targetsOf(readings, { columns, rows: count, values: values.subarray(first * columns.length) }),
      );
      const descent = circuit.descend(pass, "code", {
        estimator: "none",
        randomOf: randoms && ((row) => randoms[first + row]),
      });
      return circuit.codeLeaves(descent);
    };
    return encodingsOf(rows, leaves, randoms);
  }

  /** The cells that each row of a decoder's inputs stands for, as `expectedCells` gives them. */
  decode(inputs: Float64Array): Float64Array {
    const { model } = this;
    const { method, encoder, decoder } = model;
    const chunks = this.onInputs(inputs, decoderInputsOf(method, encoder), (x, circuit, parameters) => {
      const outputs = decoder
        ? squash(encoder, runDecoder(model, decoder, parameters, x, "evaluation"))
        : circuit.expectations(circuit.descend(onlyCode(circuit, x), "data", { estimator: "none" }));
      return expectedCells(encoder.readings, outputs.value.numbers, x.value.rows);
    });
    return concatenate(chunks);
  }

  /** log p(z) for each code, with every column summed out. */
  logDensities(codes: Float64Array): Float64Array {
    const logsOf = (code: Tensor, circuit: TapedCircuit) =>
      circuit.logLikelihood(onlyCode(circuit, code)).value.numbers.slice();
    return concatenate(this.onInputs(codes, this.model.encoder.codeLength, logsOf));
  }

  private onInputs<Result>(
    inputs: Float64Array,
    width: number,
    run: (x: Tensor, circuit: TapedCircuit, parameters: Tensor) => Result,
  ): Result[] {
    return inChunks(inputs.length / width, (first, count) => {
      const { circuit, parameters } = this.circuit();
      const own = inputs.subarray(first * width, (first + count) * width);
      return run(
        this.tape.constant(count, width, (numbers) => numbers.set(own)),
        circuit,
        parameters,
      );
    });
  }
}

function onlyCode(circuit: TapedCircuit, code: Tensor): Pass {
  return circuit.withCode(circuit.blank(code.value.rows), code);
}
