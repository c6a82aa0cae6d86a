import { randomBytes } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { RecentCache } from "../syntax/recent-cache.js";
import { digest } from "./digest.js";

/** Text by key. A store may forget anything, but never returns what was not put under that key. */
export interface Store {
  get(key: string): string | undefined;
  set(key: string, text: string): void;
}

const KEY_LENGTH = 64;
const ENTRIES_IN_MEMORY = 10_000;
const DAY = 24 * 60 * 60 * 1000;
const LIFETIME = 30 * DAY;
const ENTRY_NAME = /^[0-9a-f]{64}(\.[0-9a-f]+\.tmp)?$/;

export function memoryStore(behind?: Store): Store {
  const recent = new RecentCache<string>(ENTRIES_IN_MEMORY * KEY_LENGTH);
  return {
    get: (key) => recent.get(key) ?? behind?.get(key),
    set(key, text): void {
      recent.set(key, text);
      behind?.set(key, text);
    },
  };
}

export function defaultCacheFolder(): string {
  const { SPIREA_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return SPIREA_CACHE_DIR || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "spirea");
}

function discard(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // Pruning will try again.
  }
}

/** One file an entry, put in place by a rename and headed by a checksum. Any failure is a miss. */
export class DiskStore implements Store {
  private prepared = false;

  constructor(private readonly folder: string) {}

  get(key: string): string | undefined {
    try {
      const content = readFileSync(join(this.folder, key), "utf8");
      const text = content.slice(KEY_LENGTH);
      return content.startsWith(digest(key + text)) ? text : undefined;
    } catch {
      return undefined;
    }
  }

  set(key: string, text: string): void {
    const path = join(this.folder, key);
    const temporary = `${path}.${randomBytes(6).toString("hex")}.tmp`;
    try {
      if (!this.prepared) this.prepare();
      writeFileSync(temporary, digest(key + text) + text);
      renameSync(temporary, path);
    } catch {
      // A full, read-only or deleted cache only makes the next run slower.
      this.prepared = false;
      discard(temporary);
    }
  }

  /** Makes the folder and, once a day, drops old entries. */
  private prepare(): void {
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    this.prepared = true;
    const age = (path: string): number =>
      Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    const stamp = join(this.folder, "spirea-last-pruned");
    if (age(stamp) < DAY) return;
    writeFileSync(stamp, "");
    for (const name of readdirSync(this.folder)) {
      const path = join(this.folder, name);
      if (ENTRY_NAME.test(name) && age(path) > LIFETIME) rmSync(path, { force: true });
    }
  }
}
