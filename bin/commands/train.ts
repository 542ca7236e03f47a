import type { Action } from "./command.js";
import { fieldsOf } from "./flags.js";
import { DETACH_FLAG, printDetached, printOutcome } from "./jobs.js";

const DATASET = { type: "string", description: "The rows to learn from; by default the dataset called NAME" };

/** A budget makes the training private, and that takes other options. */
export function train(args: string[]): Action {
  const isPrivate = args.some((arg) => /^--epsilon($|=)/.test(arg));
  const operation: string = isPrivate ? "dpTrain" : "train";
  return {
    words: "NAME",
    about: isPrivate
      ? "Learns the next version of a model with differential privacy. The dataset's budget is charged at once."
      : "Learns the next version of a model. With --epsilon it is private: see sumprod train --epsilon --help.",
    examples: isPrivate
      ? ["train patients --epsilon 1 --columns @domains.json --dry-run"]
      : [
          "train people",
          `train incomes --dataset people --target income --columns '{"name": "zip", "type": "categorical"}'`,
        ],
    flags: { ...fieldsOf(operation), dataset: DATASET, detach: DETACH_FLAG },
    async run(session, [name], { detach, ...options }) {
      const input = { name, body: { dataset: name, ...options } };
      if (options.dryRun) return session.print(await session.client.call(operation, input));
      const job = await session.client.start(operation, input);
      if (detach) printDetached(session, job);
      else printOutcome(session, await session.wait(job));
    },
  };
}
