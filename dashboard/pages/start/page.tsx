import "./start.css";
import { useState } from "preact/hooks";
import { ApiError } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { FileDrop } from "../../parts/file-drop.js";
import { useAction, useLoad } from "../../parts/load.js";
import { nameFor } from "../../parts/names.js";
import { Failure, Loaded, Loading } from "../../parts/states.js";
import { goTo, useParameter } from "../../shell/address.js";
import { api } from "../../shell/api.js";
import { Holdings } from "./holdings.js";
import { Preparation } from "./preparation.js";
import { type Reading, ReadingOptions } from "./reading-options.js";

interface Sent {
  readonly body: File;
  readonly reading: Reading;
  /** The name that this file may add a version to: one that it is stored under, or that the user has agreed to. */
  readonly ownName?: string;
}

const uploadOf = ({ body, reading, ownName }: Sent) => ({
  ...reading,
  replace: reading.dataset === ownName || undefined,
  body,
});

/** A private table's name is refused too, but then there is nothing to offer. */
const offersVersion = (error: unknown) => error instanceof ApiError && error.message.includes("replace=true");

export function StartPage() {
  const [dataset] = useParameter("dataset");
  // The file is kept, so that it can be read again with other options.
  const [sent, setSent] = useState<Sent & { dataset?: string }>();
  const upload = useAction(async (sending: Sent) => {
    setSent({ ...sending, dataset });
    const stored = await api().call("uploadDataset", uploadOf(sending));
    setSent({ ...sending, dataset: stored.dataset, ownName: stored.name });
    // A long upload must not pull the user back from another page.
    if (/^#?\/?(\?|$)/.test(location.hash)) goTo("", { dataset: stored.dataset });
  });

  const reading = sent && sent.dataset === dataset && (
    <>
      {upload.isBusy && <Loading>Reading {sent.body.name}…</Loading>}
      {offersVersion(upload.error) ? (
        <div class="card row spread" role="alert">
          <p>
            There is already a table called {sent.reading.dataset}. Add a version, or give this one another name below.
          </p>
          <button type="button" class="primary" onClick={() => upload.run({ ...sent, ownName: sent.reading.dataset })}>
            Add as a new version
          </button>
        </div>
      ) : (
        <Failure error={upload.error} />
      )}
      <ReadingOptions
        key={sent.body}
        first={sent.reading}
        isOpen={upload.error instanceof ApiError && [400, 409, 422].includes(upload.error.status)}
        isBusy={upload.isBusy}
        onSubmit={(changed) => upload.run({ ...sent, reading: changed })}
      >
        <CopyAsCurl request={api().describe("uploadDataset", uploadOf(sent))} />
      </ReadingOptions>
    </>
  );

  const stored = useLoad(
    async (signal) => (dataset ? api().call("getDataset", { dataset }, { signal }) : null),
    [dataset],
  );
  if (dataset)
    return (
      <Loaded load={stored}>
        {(found) =>
          found && (
            <Preparation key={found.dataset} dataset={found}>
              {reading}
            </Preparation>
          )
        }
      </Loaded>
    );
  return (
    <div class="welcome stack">
      <header>
        <h1>Ask your table anything</h1>
        <p class="muted">
          sumprod learns how all of a table's columns go together. Then you can ask what any of them says about the
          rest, fill in gaps, and find the cells that look wrong.
        </p>
      </header>
      <FileDrop onFile={(body) => upload.run({ body, reading: { dataset: nameFor(body.name), guessMissing: true } })}>
        <h2>Drop a table here</h2>
        <p class="muted small">
          CSV, Excel, Parquet, Arrow or JSON. Gaps are fine. It goes to this server and no further.
        </p>
      </FileDrop>
      {reading}
      <Holdings />
    </div>
  );
}
