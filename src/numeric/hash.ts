// Seeded streams and stored fingerprints are made of these, so neither may change.

/** Stirs a 32-bit word into a running hash. */
export function stir(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** MurmurHash3's finaliser: every input bit reaches every output bit. */
export function scramble(word: number): number {
  let h = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return h ^ (h >>> 16);
}
