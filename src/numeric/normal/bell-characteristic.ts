import { gaussLegendre } from "../quadrature.js";
import { type Bell, height, logArea, logHeight, viewOf } from "./bell.js";

type Complex = [re: number, im: number];

const rule = gaussLegendre(32);
/** Radians and deviations that one panel of the rule takes without error. */
const PANEL = { radians: 40, deviations: 7 };
/** From this many radians to a deviation, only the ends of the curve add anything. */
const FAST = 12;
const MOST_TERMS = 4000;

function addWave(total: Complex, size: number, angle: number): void {
  total[0] += size * Math.cos(angle);
  total[1] += size * Math.sin(angle);
}

/** The integral of exp(i rate t) height(t) from `end` onwards, by Laplace's continued fraction at a complex point. */
function addEnd(total: Complex, sign: number, end: number, slope: number, rate: number): void {
  let [re, im] = [end + slope, -rate];
  for (let level = 24; level >= 1; level--) {
    const scale = level / (re * re + im * im);
    [re, im] = [end + slope + scale * re, -rate - scale * im];
  }
  addWave(total, (sign * height(end, slope)) / Math.hypot(re, im), rate * end - Math.atan2(im, re));
}

function integrateWave(a: number, b: number, slope: number, rate: number): Complex {
  const total: Complex = [0, 0];
  const panels = Math.ceil(
    (b - a) * Math.max((Math.abs(rate) + Math.abs(slope)) / PANEL.radians, 1 / PANEL.deviations),
  );
  if (Math.abs(rate) > FAST && panels > 2) {
    addEnd(total, 1, a, slope, rate);
    addEnd(total, -1, b, slope, rate);
    return total;
  }
  const width = (b - a) / panels;
  for (let panel = 0; panel < panels; panel++) {
    for (let i = 0; i < rule.nodes.length; i++) {
      const t = a + width * (panel + rule.nodes[i]);
      addWave(total, width * rule.weights[i] * height(t, slope), rate * t);
    }
  }
  return total;
}

/** E exp(i t X). On more than a few thousand whole numbers an integral stands in for the sum, to about 1e-6. */
export function bellCharacteristic(bell: Bell, frequency: number): Complex {
  if (frequency === 0) return [1, 0];
  const { mean, std, whole, low, high } = bell;
  const t = whole ? frequency - 2 * Math.PI * Math.round(frequency / (2 * Math.PI)) : frequency;
  let total: Complex = [0, 0];
  if (Math.min(mean - low, high - mean) > 9 * std && (!whole || std > 3)) {
    addWave(total, Math.exp(-((std * t) ** 2) / 2), t * mean);
    return total;
  }

  const { peak, slope, from, to } = viewOf(bell);
  let scale = Math.exp(logHeight(mean, std, peak) - logArea(bell));
  if (whole && to - from < MOST_TERMS) {
    for (let n = from; n <= to; n++) addWave(total, height(n / std, slope), t * n);
  } else {
    const margin = whole ? 0.5 : 0;
    total = integrateWave((from - margin) / std, (to + margin) / std, slope, t * std);
    scale *= whole && t !== 0 ? (std * t) / (2 * Math.sin(t / 2)) : std;
  }
  const turned: Complex = [0, 0];
  addWave(turned, scale * Math.hypot(...total), t * peak + Math.atan2(total[1], total[0]));
  return turned;
}
