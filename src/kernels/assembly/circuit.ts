import { bellStatistics, bellUp } from "./bell-leaf";
import { confinedUp, floorUp } from "./confined-leaf";
import { denseDown, denseUp, sumStatistics } from "./dense-sum";
import { outerDown, outerUp } from "./outer";
import { productDown, productUp } from "./product";
import { commonScale, rescaleDown, rescaleUp, shiftDown, shiftUp } from "./scale";
import { Maximising, Summing } from "./semiring";
import { pairSumUp, sparseDown, sparseUp } from "./sparse-sum";
import { Op, Pass, SLOT, Step } from "./step";
import { findLines, tableStatistics, tableUp } from "./table-leaf";

export { addChannelSlopes, addChannelSquares, addChannelTotals, scaleChannels, unscaleSlopes } from "./channels";
export { descend } from "./descend";
export { addLines, exponentiate, softmaxDown } from "./lines";
export { addProduct } from "./matrix";
export { movePatches } from "./patches";
export { mixTable } from "./table-leaf";
export { codeColumn, sortByColumn } from "./upload/dictionary";
export { findCells } from "./upload/find-cells";
export { readPlainCells } from "./upload/plain-cells";
export { addToRows, hashValues, sumOfRows } from "./upload/row-hashes";

/** Where the kernel's own data ends. The host lays out all memory from here. */
export function firstFreeByte(): usize {
  return __heap_base;
}

function up<Semiring>(semiring: Semiring, pass: Pass): void {
  const end = pass.endOfSteps;
  const skips = pass.changes !== 0;
  for (let at = pass.firstStep; at < end; at += offsetof<Step>()) {
    const step = changetype<Step>(at);
    if (skips && !pass.affects(step)) continue;
    switch (step.op) {
      case Op.Table:
        findLines(pass, step, semiring.takesMax());
        tableUp(step);
        if (pass.floors !== 0) floorUp(pass, step);
        break;
      case Op.Bell:
        bellUp(pass, step, semiring.takesMax());
        confinedUp(pass, step);
        if (pass.floors !== 0) floorUp(pass, step);
        break;
      case Op.Copy:
        memory.copy(step.out, step.data, SLOT);
        break;
      case Op.Lines:
        findLines(pass, step, semiring.takesMax());
        break;
      case Op.Product:
        inline.always(productUp(step));
        break;
      case Op.Outer:
        outerUp(step);
        break;
      case Op.DenseSum:
        denseUp(semiring, pass, step);
        break;
      case Op.SparseSum:
        sparseUp(semiring, step);
        break;
      case Op.PairSum:
        pairSumUp(semiring, step);
        break;
      case Op.Rescale:
        rescaleUp(step);
        break;
      case Op.CommonScale:
        commonScale(step);
        break;
      case Op.Shift:
        shiftUp(step);
        break;
    }
  }
}

export function upSum(pass: Pass): void {
  up(changetype<Summing>(0), pass);
}

export function upMax(pass: Pass): void {
  up(changetype<Maximising>(0), pass);
}

/** Reverse-mode differentiation of a summing pass that kept its slots. The host zeroes and seeds the gradients. */
export function down(pass: Pass): void {
  const wantsStatistics = pass.toStatistic !== 0;
  for (let at = pass.endOfSteps; at > pass.firstStep; ) {
    at -= offsetof<Step>();
    const step = changetype<Step>(at);
    switch (step.op) {
      case Op.Table:
        if (wantsStatistics) tableStatistics(pass, step);
        break;
      case Op.Bell:
        if (wantsStatistics) bellStatistics(pass, step);
        break;
      case Op.Product:
        productDown(pass, step);
        break;
      case Op.Outer:
        outerDown(pass, step);
        break;
      case Op.DenseSum:
        denseDown(changetype<Summing>(0), pass, step);
        if (wantsStatistics) sumStatistics(pass, step, true);
        break;
      case Op.SparseSum:
        sparseDown(pass, step);
        if (wantsStatistics) sumStatistics(pass, step, false);
        break;
      case Op.Rescale:
        rescaleDown(pass, step);
        break;
      case Op.Shift:
        shiftDown(pass, step);
        break;
    }
  }
}
