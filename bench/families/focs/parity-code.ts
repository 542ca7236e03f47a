// The code of Shen (2020), Section 7.7.2: each bit that is sent is the parity of three neighbours in the message.
import type { Random } from "../../../src/numeric/random.js";

const ONE = 0.8;
const FLIP = 0.05;

export interface Word {
  readonly message: readonly number[];
  readonly received: readonly number[];
}

function encode(message: readonly number[]): number[] {
  return message.map((bit, i) => bit ^ message[(i + 1) % message.length] ^ message[(i + 2) % message.length]);
}

export function drawWords(bits: number, count: number, random: Random): Word[] {
  return Array.from({ length: count }, () => {
    const message = Array.from({ length: bits }, () => +(random.next() < ONE));
    return { message, received: encode(message).map((bit) => bit ^ +(random.next() < FLIP)) };
  });
}

export function everyMessage(bits: number): number[][] {
  return Array.from({ length: 2 ** bits }, (_, code) => Array.from({ length: bits }, (_, i) => (code >> i) & 1));
}

const packed = (bits: readonly number[]) => bits.reduce((code, bit, i) => code | (bit << i), 0);

/** Tries every message under the true code, which no learner can beat but by luck. */
export function trueDecoder(bits: number): (received: readonly number[]) => number[] {
  const messages = everyMessage(bits);
  const ones = messages.map((message) => message.reduce((a, b) => a + b));
  const sent = messages.map((message) => packed(encode(message)));
  const [perOne, perFlip] = [Math.log(ONE / (1 - ONE)), Math.log(FLIP / (1 - FLIP))];
  return (received) => {
    const heard = packed(received);
    let [best, bestLog] = [0, -Infinity];
    for (let code = 0; code < sent.length; code++) {
      const log = perOne * ones[code] + perFlip * ones[sent[code] ^ heard];
      if (log > bestLog) [best, bestLog] = [code, log];
    }
    return messages[best];
  };
}
