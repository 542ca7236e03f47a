import { Readable } from "node:stream";
import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import type { Api } from "../api.js";

/** No more than a socket buffers anyway. */
const SMALL_BYTES = 65_536;

/** Bounds the memory of JSON bodies that have partly arrived, which no lane knows of yet. Uploads go to disk instead. */
export function limitArrivals(app: Api, { waitingQueryBytes }: Limits): void {
  let total = 0;

  async function* counted(body: Readable) {
    let own = 0;
    try {
      // Destroying the request would close the socket before the problem could be sent.
      for await (const bytes of body.iterator({ destroyOnReturn: false })) {
        own += bytes.length;
        total += bytes.length;
        if (total > waitingQueryBytes && total > own) {
          throw new Fault("overloaded", "Too many large bodies are arriving (the limit waitingQueryBytes). Try again.");
        }
        yield bytes;
      }
    } finally {
      total -= own;
    }
  }

  app.addHook("preParsing", ({ headers }, _reply, body, done) => {
    if (!headers["transfer-encoding"] && !(Number(headers["content-length"]) > SMALL_BYTES)) return done(null, body);
    // Fastify stops listening for errors once it has refused a body.
    done(
      null,
      Readable.from(counted(body), { objectMode: false }).on("error", () => {}),
    );
  });
}
