import type { Model } from "../../src/model/model.js";
import type { Store } from "../../store/store.js";
import type { CacheNews } from "../pool/protocol.js";

export interface OpenModel {
  readonly model: Model;
  readonly capabilities: readonly string[];
}

/** The models that one worker has ready, least recently used first. Versions never change, so none goes stale. */
export class ModelCache {
  private readonly entries = new Map<string, OpenModel & { bytes: number }>();
  private readonly used = new Set<string>();
  private lastUsed = 0;
  private bytes = 0;
  private loads = 0;
  private evictions = 0;
  private toldBytes = 0;

  constructor(
    private readonly store: Store,
    private readonly mostBytes: number,
  ) {}

  async open(id: string): Promise<OpenModel> {
    let entry = this.entries.get(id);
    if (!entry) {
      // Loaded late: a worker that only parses tables never needs the model tables.
      const { openModel } = await import("./stored-models.js");
      entry = { ...(await openModel(this.store, id)), bytes: 0 };
      this.loads++;
    }
    this.entries.delete(id);
    this.entries.set(id, entry);
    this.used.add(id);
    return entry;
  }

  /**
   * Call after each task, since a model grows with use. The latest task's models stay even if they alone are too
   * large, so that a circuit and its predictor do not push each other out.
   */
  trim(): void {
    for (const id of this.used) {
      const entry = this.entries.get(id);
      if (!entry) continue;
      const bytes = entry.model.bytes();
      this.bytes += bytes - entry.bytes;
      entry.bytes = bytes;
    }
    this.lastUsed = this.used.size || this.lastUsed;
    this.used.clear();
    for (const id of this.entries.keys()) {
      if (this.bytes <= this.mostBytes || this.entries.size <= this.lastUsed) return;
      this.evict(id);
      this.evictions++;
    }
  }

  forget(name: string): void {
    for (const id of this.entries.keys()) if (id.startsWith(`${name}@`)) this.evict(id);
  }

  /** Undefined when nothing has changed, as after most queries. */
  takeNews(): CacheNews | undefined {
    const { bytes, loads, evictions } = this;
    if (bytes === this.toldBytes && loads + evictions === 0) return undefined;
    this.toldBytes = bytes;
    this.loads = this.evictions = 0;
    return { bytes, models: this.entries.size, loads, evictions };
  }

  private evict(id: string): void {
    this.bytes -= this.entries.get(id)?.bytes ?? 0;
    this.entries.delete(id);
  }
}
