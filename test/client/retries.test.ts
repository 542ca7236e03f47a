import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { ConnectionError, createClient } from "../../client/index.js";

beforeEach(() => vi.useFakeTimers({ now: 0 }));
afterEach(() => vi.useRealTimers());

const problem =
  (status, code, headers = {}) =>
  () =>
    Response.json({ code, detail: "No." }, { status, headers });
const proxyPage = (status) => () => new Response("<h1>Oops</h1>", { status, headers: { "content-type": "text/html" } });
const fine = () => Response.json({ id: "fine" });
const lost = () => Promise.reject(new TypeError("fetch failed"));
const cutShort = () =>
  new Response(new ReadableStream({ pull: (stream) => stream.error(new TypeError("terminated")) }));

/** Gives the replies in turn, the last for ever, with no network and no real waiting. */
async function play(replies, use, options = {}) {
  const sent = [];
  const fetch = async (_url, { headers }) => {
    sent.push({ at: Date.now(), key: headers.get("idempotency-key") });
    return replies[Math.min(sent.length, replies.length) - 1]();
  };
  const outcome = use(createClient({ url: "http://sumprod.invalid", fetch, ...options })).catch((error) => error);
  await vi.runAllTimersAsync();
  return { sent, outcome: await outcome };
}

const list = (client) => client.call("listModels");
const train = (client) => client.start("train", { name: "m", body: { dataset: "d" } });
const query = (client) => client.call("marginal", { model: "m", body: { rows: [] } });
const remove = (client) => client.call("deleteDataset", { dataset: "d" });
const importModel = (client) => client.call("importModel", { name: "m", body: "{}" });

test.each(["20", new Date(20_000).toUTCString()])("Retry-After: %s is honoured", async (when) => {
  const { sent, outcome } = await play([problem(429, "rate-limited", { "retry-after": when }), fine], list);
  expect(outcome).toEqual({ id: "fine" });
  expect(Math.floor(sent[1].at / 1000)).toBe(20);
});

test("without Retry-After the pauses grow, and the last failure is thrown", async () => {
  const { sent, outcome } = await play([lost], list, { retries: 4 });
  expect(outcome).toBeInstanceOf(ConnectionError);
  expect(sent).toHaveLength(5);
  expect(sent[4].at - sent[3].at).toBeGreaterThan(3 * sent[1].at);
});

test("every attempt at a job has one key, and the next job another", async () => {
  const first = await play([lost, problem(503, "overloaded"), proxyPage(502), fine], train);
  const keys = new Set(first.sent.map(({ key }) => key));
  expect([first.sent.length, keys.size, keys.has(null)]).toEqual([4, 1, false]);
  expect(keys.has((await play([fine], train)).sent[0].key)).toBe(false);
  const own = (client) => client.start("sample", { model: "m", body: {} }, { headers: { "Idempotency-Key": "mine" } });
  expect((await play([fine], own)).sent[0].key).toBe("mine");
});

test.each([
  ["a query whose reply broke off", query, cutShort, true],
  ["a delete that the server turned away", remove, problem(503, "shutting-down"), true],
  ["an import that was rate limited", importModel, problem(429, "rate-limited"), true],
  ["a delete that may have happened", remove, lost, false],
  ["an import that may have happened", importModel, proxyPage(503), false],
  ["a delete whose commit may have got through", remove, problem(503, "database-unavailable"), false],
  ["an import whose commit may have got through", importModel, problem(503, "database-unavailable"), false],
  ["a job whose commit may have got through", train, problem(503, "database-unavailable"), true],
  ["a query that timed out", query, problem(503, "timed-out"), false],
  ["a mistake", query, problem(422, "invalid-request"), false],
  ["a bug", query, problem(500, "internal"), false],
  ["a call that should wait an hour", list, problem(503, "overloaded", { "retry-after": "3600" }), false],
])("whether %s is sent again", async (_case, use, failure, isRetried) => {
  expect((await play([failure, fine], use)).sent).toHaveLength(isRetried ? 2 : 1);
});

test("a signal ends the pause between attempts", async () => {
  const patience = new AbortController();
  setTimeout(() => patience.abort("enough"), 1000);
  const use = (client) => client.call("listModels", {}, { signal: patience.signal });
  const { sent, outcome } = await play([problem(503, "overloaded", { "retry-after": "30" })], use);
  expect([sent.length, outcome, Date.now()]).toEqual([1, "enough", 1000]);
});

test("a server that is not ours is an error, and not an endless wait", async () => {
  for (const use of [list, (client) => client.wait("job")]) {
    for (const status of [200, 404])
      expect((await play([proxyPage(status)], use)).outcome.code).toBe("unexpected-reply");
  }
});

test("events are read however the stream is cut up", async () => {
  const text = ':\n\nevent: progress\ndata: {"message":"é\u2028"}\n\nevent: done\ndata: {"status":"succeeded"}\n\n';
  const bytes = [...new TextEncoder().encode(text)].map((byte) => Uint8Array.of(byte));
  const onProgress = vi.fn();
  const { outcome } = await play([() => new Response(ReadableStream.from(bytes))], (client) =>
    client.wait("job", { onProgress }),
  );
  expect([onProgress.mock.calls, outcome]).toEqual([[[{ message: "é\u2028" }]], { status: "succeeded" }]);
});

test("waiting gives a server that was there time to restart", async () => {
  const event = (name, data) => () => new Response(`event: ${name}\ndata: ${JSON.stringify(data)}\n\n`);
  const downForAWhile = () => (Date.now() < 15_000 ? lost() : event("done", { status: "succeeded" })());
  const wait = (client) => client.wait("job");
  expect((await play([downForAWhile], wait)).outcome).toBeInstanceOf(ConnectionError);
  expect((await play([event("progress", {}), downForAWhile], wait)).outcome).toEqual({ status: "succeeded" });
});
