import { indices } from "../arrays.js";

/** Union-find over 0, 1, ..., count - 1, each of which starts in a set of its own. */
export class DisjointSets {
  private readonly leaders: Int32Array;

  constructor(count: number) {
    this.leaders = indices(count);
  }

  /** The member that stands for the whole of this one's set. */
  leaderOf(member: number): number {
    const { leaders } = this;
    let at = member;
    for (; leaders[at] !== at; at = leaders[at]) leaders[at] = leaders[leaders[at]];
    return at;
  }

  /** Merges two members' sets, under the leader of the first. */
  join(kept: number, joining: number): void {
    this.leaders[this.leaderOf(joining)] = this.leaderOf(kept);
  }

  /** Puts a member on its own again. Do so for all of its set. */
  release(member: number): void {
    this.leaders[member] = member;
  }
}
