import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/** A way to a test's own database that can break in the middle of a commit. It lasts as long as the test. */
export async function faultyLink(databaseUrl) {
  const url = new URL(databaseUrl);
  const { hostname, port } = url;
  const sockets = new Set();
  let trap;

  const proxy = createServer({ noDelay: true, allowHalfOpen: true }, (near) => {
    const far = connect({ host: hostname, port, noDelay: true });
    const cut = () => {
      for (const socket of [near, far]) socket.destroy();
    };
    for (const socket of [near, far])
      sockets.add(
        socket
          .on("error", () => {})
          .on("end", cut)
          .on("close", cut),
      );
    let transaction = "";
    far.pipe(near);
    near.on("data", (bytes) => {
      const text = bytes.toString("latin1");
      transaction = /\b(begin|start transaction)\b/i.test(text) ? text : transaction + text;
      if (!/\bcommit;?\0/i.test(text) || !trap?.statement.test(transaction)) return void far.write(bytes);
      const { lost, sprung } = trap;
      trap = undefined;
      if (lost === "everything") {
        for (const socket of sockets) {
          for (const event of ["data", "end", "close"]) socket.unpipe().removeAllListeners(event);
          socket.resume();
        }
        return sprung();
      }
      near.once("close", sprung);
      if (lost === "request") return cut();
      far.unpipe(near).once("data", cut).resume().write(bytes);
    });
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    proxy.close();
    for (const socket of sockets) socket.destroy();
  });

  url.port = proxy.address().port;
  return {
    databaseUrl: url.href,
    /**
     * Breaks the next transaction that holds such a statement, and resolves when it has. What is `lost` is the
     * "request" to commit, or the "reply". The client cannot tell which. Or it is "everything" from then on,
     * on every connection that is open: they go silent, and neither end is told.
     */
    cutAtCommit: (statement, lost) =>
      new Promise((sprung) => {
        trap = { statement, lost, sprung };
      }),
  };
}
