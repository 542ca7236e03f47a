import "./structure.css";
import { useMemo, useState } from "preact/hooks";
import type { Model } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { counted, formatPercent } from "../../parts/format.js";
import { useLoad } from "../../parts/load.js";
import { Loaded } from "../../parts/states.js";
import { api } from "../../shell/api.js";
import { type Box, boxOf, fetchParts, openAtFirst, outlineInput, type Parts } from "./outline.js";

const MOST_FEATURES = 24;

export function Structure({ model }: { model: Model }) {
  const isCircuit = model.operations.includes("structure");
  return (
    <section class="card stack" aria-label="Structure">
      <div class="row spread">
        <h2>How it is built</h2>
        {isCircuit && <CopyAsCurl request={api().describe("structure", outlineInput(model.model))} />}
      </div>
      {isCircuit ? <Circuit model={model.model} /> : <Predictor model={model} />}
    </section>
  );
}

function Circuit({ model }: { model: string }) {
  const load = useLoad((signal) => fetchParts(model, undefined, signal), [model]);
  return (
    <>
      <Loaded load={load}>{(parts) => <Picture model={model} parts={parts} />}</Loaded>
      <p class="muted small">
        A <strong>blend</strong> (a sum) averages several views of the same columns, each with its share.{" "}
        <strong>Independent</strong> parts (a product) say nothing of each other. <strong>Groups</strong> are kinds of
        row that the model found: they link the columns of a box to those of its neighbours. Click a box to open or
        close it.
      </p>
    </>
  );
}

function Picture({ model, parts }: { model: string; parts: Parts }) {
  const [root] = parts.keys();
  const opened = useMemo(() => openAtFirst(parts, root), [parts]);
  return (
    <div class="scroll tree">
      <Branch model={model} parts={parts} id={root} path="" opened={opened} />
    </div>
  );
}

interface BranchProps {
  readonly model: string;
  readonly parts: Parts;
  readonly id: number;
  readonly weight?: number;
  /** A part can be shared, so a box is known by the way to it. */
  readonly path: string;
  readonly opened: ReadonlySet<string>;
}

function Branch(props: BranchProps) {
  const box = boxOf(props.parts, props.id);
  return box ? <Drawn {...props} box={box} /> : <Fetched {...props} />;
}

function Fetched(props: BranchProps) {
  const load = useLoad((signal) => fetchParts(props.model, props.id, signal), [props.model, props.id]);
  return (
    <Loaded load={load}>{(parts) => <Drawn {...props} parts={parts} box={boxOf(parts, props.id) as Box} />}</Loaded>
  );
}

function Drawn({ box, weight, path, ...shared }: BranchProps & { box: Box }) {
  const { kind, title, columns, notes, columnCount, children, unlisted } = box;
  const [isOpen, setOpen] = useState(shared.opened.has(path));
  const hasMore = children.length > 0 || unlisted > 0;
  const isClosed = hasMore && !isOpen;
  const content = (
    <>
      {(title || weight !== undefined) && (
        <small>
          {weight !== undefined && <b>{formatPercent(weight)} </b>}
          {title}
        </small>
      )}
      {(isClosed ? [] : columns).map((name) => (
        <strong key={name}>{name}</strong>
      ))}
      {notes.map((note) => (
        <small key={note}>{note}</small>
      ))}
      {isClosed && <small class="more">+ {counted(columnCount, "column")}</small>}
    </>
  );
  return (
    <div class="branch">
      {hasMore ? (
        <button type="button" class={`box ${kind}`} aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          {content}
        </button>
      ) : (
        <div class={`box ${kind}`}>{content}</div>
      )}
      {hasMore && isOpen && <Children {...shared} box={box} path={path} />}
    </div>
  );
}

function Children({ box: { children, unlisted }, parts, path, ...shared }: BranchProps & { box: Box }) {
  const { model, id } = shared;
  // One request here mostly spares one for each child.
  const isAtHand = children.every((child) => boxOf(parts, child.id)) || parts.keys().next().value === id;
  const deeper = useLoad(async (signal) => (isAtHand ? null : fetchParts(model, id, signal)), [model, id, isAtHand]);
  const list = (parts: Parts) => (
    <ul>
      {children.map((child, i) => (
        <li key={i}>
          <Branch {...shared} parts={parts} id={child.id} weight={child.weight} path={`${path}/${i}`} />
        </li>
      ))}
      {unlisted > 0 && <li class="muted small">and {unlisted} more</li>}
    </ul>
  );
  return isAtHand ? list(parts) : <Loaded load={deeper}>{(fetched) => list(fetched ?? parts)}</Loaded>;
}

function Predictor({ model: { kind, columns, size, properties } }: { model: Model }) {
  const { target, outputs, link } = properties as { target?: string; outputs?: string[]; link?: string };
  const counts = Object.entries(size).filter(([name]) => name !== "bytes");
  return (
    <div class="flow">
      <div class="box leaf">
        <small>Reads</small>
        <strong>
          {columns
            .slice(0, MOST_FEATURES)
            .map(({ name }) => name)
            .join(", ")}
        </strong>
        {columns.length > MOST_FEATURES && <small>and {columns.length - MOST_FEATURES} more</small>}
      </div>
      <span aria-hidden="true">→</span>
      <div class="box sum">
        <strong>{kind}</strong>
        {counts.map(([name, count]) => (
          <small key={name}>
            {name}: {String(count)}
          </small>
        ))}
      </div>
      <span aria-hidden="true">→</span>
      <div class="box leaf">
        <small>Predicts</small>
        <strong>{target ?? outputs?.join(", ")}</strong>
        <small>by the {link} link</small>
      </div>
    </div>
  );
}
