import type { CircuitModel } from "../../circuit/kind.js";
import { Fault } from "../../errors.js";
import type { ListRun } from "../../model/operation.js";
import { Expectation } from "./expectation.js";
import { byColumn, conditioned, type GivenOptions } from "./read-request.js";
import { characteristicAt, checkCharacteristic, flatWave } from "./wave.js";

interface CharacteristicOptions extends GivenOptions {
  frequencies: Record<string, number>[];
}

/** E exp(i t · X) at each vector t. */
export function characteristicFunction(
  model: CircuitModel,
  options: CharacteristicOptions,
): ListRun<{ re: number; im: number }> {
  const { columns, source } = model.circuit;
  const vectors = options.frequencies.map((vector) => byColumn(model, vector));
  const asked = new Set(vectors.flatMap((vector) => [...vector.keys()]));
  checkCharacteristic(source.leaves, columns, asked);
  const circuit = conditioned(model, options, asked);

  return {
    count: vectors.length,
    *results() {
      const expectation = new Expectation(circuit);
      for (const [index, vector] of vectors.entries()) {
        const wave = flatWave(columns);
        for (const [column, t] of vector) wave.frequencies[column] = t;
        const [re, im] = expectation.of(characteristicAt(wave));
        if (Number.isNaN(re + im)) {
          throw new Fault("invalid-request", `"frequencies"[${index}] is too high for the model's units. Lower it.`);
        }
        yield [{ re, im }];
      }
    },
  };
}
