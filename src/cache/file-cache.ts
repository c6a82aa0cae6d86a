// The result of a whole file, good while every path that was read leads to the same file with the same text.
import { resolve } from "node:path";
import { changeFinder, type Dependency } from "../source/dependency.js";
import { cacheKey } from "./digest.js";
import type { Store } from "./store.js";

/** A hit parses nothing. */
export class FileCache<T extends { dependencies: Dependency[] }> {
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
    const result = JSON.parse(text) as T;
    return result.dependencies.some(changeFinder()) ? "changed" : result;
  }

  set(result: T): void {
    this.store.set(this.key, JSON.stringify(result));
  }
}
