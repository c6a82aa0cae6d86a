import { resolve } from "node:path";
import { cacheKey } from "./digest.js";
import { isCurrent, type Snapshot } from "./snapshot.js";
import type { Store } from "./store.js";

/** The result of a whole file, good while every file that was read is as it was. A hit parses nothing. */
export class FileCache<T extends object> {
  private readonly key: string;

  constructor(
    private readonly store: Store,
    path: string,
    settings: unknown,
  ) {
    this.key = cacheKey(["file", path, resolve(path), settings]);
  }

  get(): T | "changed" | "unseen" {
    const text = this.store.get(this.key);
    if (text === undefined) return "unseen";
    const [snapshot, result] = JSON.parse(text) as [Snapshot, T];
    return isCurrent(snapshot) ? result : "changed";
  }

  set(snapshot: Snapshot, result: T): void {
    this.store.set(this.key, JSON.stringify([snapshot, result]));
  }
}
