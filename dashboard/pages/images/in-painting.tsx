import type { TargetedPointerEvent } from "preact";
import { useState } from "preact/hooks";
import { Picture } from "../../parts/charts/picture.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { useLoad } from "../../parts/load.js";
import { Picker } from "../../parts/pickers.js";
import { Failure, Loaded } from "../../parts/states.js";
import type { Image } from "../../parts/tensors.js";
import { api } from "../../shell/api.js";
import { imageIn, type Subject } from "./subject.js";

/** Two opposite corners, as shares of the width and the height. */
type Box = readonly [x: number, y: number, toX: number, toY: number];

const PARTS: Record<string, Box> = {
  top: [0, 0, 1, 0.5],
  bottom: [0, 0.5, 1, 1],
  left: [0, 0, 0.5, 1],
  right: [0.5, 0, 1, 1],
  middle: [0.25, 0.25, 0.75, 0.75],
};

const ways = [
  { words: "Each pixel's mean", operation: "impute", options: {} },
  { words: "A sample", operation: "impute", options: { strategy: "sample", seed: 1 } },
  { words: "The reconstruction", operation: "reconstruct", options: {} },
] as const;

const SIZE = 196;

/** A pixel is hidden if its centre is in a box. */
function hiding(image: Image, boxes: readonly Box[]): Image {
  const isBetween = (at: number, a: number, b: number) => Math.min(a, b) <= at && at < Math.max(a, b);
  const isHidden = (x: number, y: number) =>
    boxes.some((box) => isBetween(x, box[0], box[2]) && isBetween(y, box[1], box[3]));
  const gap = (pixel: unknown) => (Array.isArray(pixel) ? pixel.map(() => null) : null);
  return image.map(
    (line, y) =>
      line?.map((pixel, x) => (isHidden((x + 0.5) / line.length, (y + 0.5) / image.length) ? gap(pixel) : pixel)) ??
      null,
  );
}

function pointOf({ currentTarget, clientX, clientY }: TargetedPointerEvent<HTMLElement>): [number, number] {
  const { left, top, width, height } = (currentTarget.firstElementChild ?? currentTarget).getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height];
}

export function InPainting({ model: { model, operations }, column, image }: Subject & { image: Image }) {
  const offered = ways.filter(({ operation }) => operations.includes(operation));
  const [boxes, setBoxes] = useState<readonly Box[]>([PARTS.bottom]);
  const [dragged, setDragged] = useState<Box>();
  const [words, setWords] = useState<string>();
  const way = offered.find((one) => one.words === words) ?? offered.at(0);
  const input = { model, body: { rows: [{ [column.name]: hiding(image, boxes) }], ...way?.options } };
  const filled = useLoad(
    async (signal) => (way ? (await api().call(way.operation, input, { signal })).results : []),
    [way, input],
  );
  if (!way) return null;

  function start(event: TargetedPointerEvent<HTMLElement>): void {
    event.currentTarget.setPointerCapture(event.pointerId);
    setDragged([...pointOf(event), ...pointOf(event)]);
  }

  function finish(event: TargetedPointerEvent<HTMLElement>): void {
    if (dragged) setBoxes([...boxes, [dragged[0], dragged[1], ...pointOf(event)]]);
    setDragged(undefined);
  }

  const shared = { shading: column, size: SIZE };
  return (
    <section class="card stack" aria-label="Filling in">
      <div class="row spread">
        <h2>Hide a part, and fill it</h2>
        <CopyAsCurl request={api().describe(way.operation, input)} />
      </div>
      <div class="row">
        <Picker label="Fill with" options={offered.map((one) => one.words)} value={way.words} onChange={setWords} />
        {Object.entries(PARTS).map(([name, box]) => (
          <button key={name} type="button" onClick={() => setBoxes([box])}>
            Hide the {name}
          </button>
        ))}
        <button type="button" onClick={() => setBoxes([])}>
          Hide nothing
        </button>
      </div>
      <div class="pictures">
        <figure>
          <Picture {...shared} image={image} label="The whole image" />
          <figcaption>As it is</figcaption>
        </figure>
        <figure>
          <div
            class="eraser"
            onPointerDown={start}
            onPointerMove={(event) => dragged && setDragged([dragged[0], dragged[1], ...pointOf(event)])}
            onPointerUp={finish}
            onPointerCancel={() => setDragged(undefined)}
          >
            <Picture
              {...shared}
              image={hiding(image, dragged ? [...boxes, dragged] : boxes)}
              label="What the model sees"
            />
          </div>
          <figcaption>Drag here to hide more</figcaption>
        </figure>
        <Loaded load={filled}>
          {([result]) =>
            "row" in result ? (
              <figure>
                <Picture {...shared} image={imageIn(result, column)} label="The filled image" />
                <figcaption>Filled</figcaption>
              </figure>
            ) : (
              <Failure error={result.error} />
            )
          }
        </Loaded>
      </div>
    </section>
  );
}
