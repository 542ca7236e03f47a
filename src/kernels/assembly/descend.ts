import { Lines, Op, Pass, SLOT, Step } from "./step";

let state: u64 = 0;

/** SplitMix64, as a double in [0, 1). A call out to `Random` for each sum would cost more than the sum, so it only seeds this. */
function uniform(): f64 {
  state += ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
  let z = (state ^ (state >> 30)) * (((<u64>0xbf58476d) << 32) | 0x1ce4e5b9);
  z = (z ^ (z >> 27)) * (((<u64>0x94d049bb) << 32) | 0x133111eb);
  return <f64>((z ^ (z >> 31)) >> 11) / 9007199254740992;
}

function childOf(step: Step, unit: usize, edge: usize): usize {
  return step.op === Op.DenseSum ? step.operand(0) + edge * SLOT : step.operand(unit * step.count + edge);
}

function termOf(step: Step, unit: usize, edge: usize, lane: usize): f64 {
  const weight = load<f64>(step.data + ((unit * step.count + edge) << 3));
  if (step.op !== Op.PairSum) return weight * load<f64>(childOf(step, unit, edge) + (lane << 3));
  const right = step.operand(2 * edge + 1);
  return (
    weight * (load<f64>(step.operand(2 * edge) + (lane << 3)) * (right === 0 ? 1 : load<f64>(right + (lane << 3))))
  );
}

function largestTerm(step: Step, unit: usize, lane: usize): usize {
  let best: usize = 0;
  let largest: f64 = 0;
  for (let edge: usize = 0; edge < step.count; edge++) {
    const term = inline.always(termOf(step, unit, edge, lane));
    if (term > largest) {
      best = edge;
      largest = term;
    }
  }
  return best;
}

function drawTerm(step: Step, unit: usize, lane: usize): usize {
  let total: f64 = 0;
  for (let edge: usize = 0; edge < step.count; edge++) total += inline.always(termOf(step, unit, edge, lane));
  let remaining = uniform() * total;
  let drawn: usize = 0;
  for (let edge: usize = 0; edge < step.count && remaining >= 0; edge++) {
    const term = inline.always(termOf(step, unit, edge, lane));
    if (term > 0) drawn = edge;
    remaining -= term;
  }
  return drawn;
}

function choose(chosen: usize, leaf: Step, unit: usize): void {
  store<usize>(chosen + (leaf.column << 3), leaf.firstLeaf);
  store<usize>(chosen + (leaf.column << 3), unit, 4);
}

/**
 * Walks from the slot `start` down to one leaf unit for each column, through all the children of a product and one
 * child of a sum: drawn from the seed, or the largest. Writes (leaf, unit) pairs by column to `chosen`. Slots on
 * the stack have disjoint scopes, so it needs one entry for each column.
 */
export function descend(
  pass: Pass,
  start: usize,
  lane: usize,
  draws: bool,
  seedHigh: u32,
  seedLow: u32,
  stack: usize,
  chosen: usize,
): void {
  state = ((<u64>seedHigh) << 32) | <u64>seedLow;
  store<usize>(stack, start);
  for (let top = stack + 4; top > stack; ) {
    top -= 4;
    const slot = load<usize>(top);
    const step = load<Step>(pass.owners + ((slot / SLOT) << 2));
    const unit = (slot - step.out) / SLOT;
    if (step.op === Op.DenseSum || step.op === Op.SparseSum) {
      store<usize>(top, childOf(step, unit, draws ? drawTerm(step, unit, lane) : largestTerm(step, unit, lane)));
      top += 4;
    } else if (step.op === Op.PairSum) {
      const edge = draws ? drawTerm(step, unit, lane) : largestTerm(step, unit, lane);
      store<usize>(top, step.operand(2 * edge));
      top += 4;
      if (step.operand(2 * edge + 1) === 0) continue;
      store<usize>(top, step.operand(2 * edge + 1));
      top += 4;
    } else if (step.op === Op.Product || step.op === Op.Shift) {
      const children: usize = step.op === Op.Shift ? 1 : step.count;
      for (let i: usize = 0; i < children; i++, top += 4) store<usize>(top, step.operand(i) + unit * SLOT);
      for (let i: usize = 0; i < step.lines; i++) {
        choose(chosen, changetype<Lines>(step.operand(children + i)).table(), step.unitLookedUp(i));
      }
    } else if (step.op === Op.Outer) {
      store<usize>(top, step.operand(0) + (unit / step.count) * SLOT);
      store<usize>(top, step.operand(1) + (unit % step.count) * SLOT, 4);
      top += 8;
    } else {
      choose(chosen, step, unit);
    }
  }
}
