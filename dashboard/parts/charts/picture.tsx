import "../picture.css";
import { useLayoutEffect, useRef } from "preact/hooks";
import { type Image, shapeOf } from "../tensors.js";

/** The values that are black and white. Where it states none, the picture's own extremes are. */
interface Shading {
  readonly min?: number | string;
  readonly max?: number | string;
}

/** No shade of grey, so that a gap is not taken for one. */
const GAP_COLOUR = [242, 189, 116, 255];

function coloursOf(image: Image, width: number, shading: Shading): Uint8ClampedArray<ArrayBuffer> {
  const values = image.flat(2).filter((value) => typeof value === "number");
  const low = Number(shading.min ?? Math.min(...values));
  const span = Number(shading.max ?? Math.max(...values)) - low || 1;
  const colours = new Uint8ClampedArray(4 * width * image.length);
  for (let at = 0; at < width * image.length; at++) {
    const channels = [image[Math.floor(at / width)]?.[at % width]].flat();
    const [a, b, c, d] = channels.map((value) => (255 * (Number(value) - low)) / span);
    const colour = channels.length < 3 ? [a, a, a, b ?? 255] : [a, b, c, d ?? 255];
    colours.set(channels.every((value) => typeof value === "number") ? colour : GAP_COLOUR, 4 * at);
  }
  return colours;
}

interface Props {
  readonly image: Image;
  /** What it shows, for those who cannot see it. */
  readonly label: string;
  readonly shading?: Shading;
  /** Of its longer side, in pixels of the page. */
  readonly size?: number;
}

/** A tensor of one to four channels: grey, grey and alpha, RGB or RGBA. */
export function Picture({ image, label, shading = {}, size = 56 }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [height, width = 1] = shapeOf(image);
  useLayoutEffect(() => {
    canvas.current?.getContext("2d")?.putImageData(new ImageData(coloursOf(image, width, shading), width), 0, 0);
  }, [image, shading.min, shading.max]);
  const style = { width: `${(size * width) / Math.max(width, height)}px` };
  return <canvas class="picture" role="img" aria-label={label} ref={canvas} {...{ width, height, style }} />;
}
