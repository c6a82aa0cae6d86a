import { isCurrent, shows, takeSnapshot, type Snapshot } from "../cache/snapshot.js";
import { openTarget, type Opened } from "../driver/load.js";
import { expandPaths, type Target } from "../driver/paths.js";
import type { FileResult } from "../driver/results.js";
import { verifyOpened, type VerifySettings } from "../driver/verify-file.js";
import { FileEvents } from "./file-events.js";

/** A round lasts from a change until every file has a current result. */
export interface WatchListener {
  onStart(): void;
  onResult(result: FileResult): void;
  onRemoved(path: string): void;
  /** The result of every file, in order. */
  onIdle(results: FileResult[]): void;
}

interface Checked {
  snapshot: Snapshot;
  /** What was wrong with the path itself. */
  problem?: string;
  result: FileResult;
}

/** Loads a file, with a snapshot of just the texts that were loaded. */
async function openSteadily(target: Target): Promise<{ opened: Opened; snapshot: Snapshot }> {
  for (let before = ""; ;) {
    const opened = await openTarget(target);
    const snapshot = takeSnapshot(opened.outcome.dependencies);
    // A load that stops early leaves files unread; then it is enough that none changed across it.
    if (shows(snapshot, opened.outcome.sources) || String(snapshot) === before) return { opened, snapshot };
    before = String(snapshot);
  }
}

/** Keeps the verdicts of some files and folders up to date. It compares contents, and trusts no event. */
export class Watcher {
  private readonly files = new Map<string, Checked>();
  private readonly events: FileEvents;
  private running?: { snapshot: Snapshot; controller: AbortController };
  private busy = false;

  constructor(
    private readonly paths: readonly string[],
    private readonly settings: VerifySettings,
    private readonly listener: WatchListener,
  ) {
    this.events = new FileEvents(paths, () => this.look());
    void settings.executor.warmUp().then(() => this.look());
  }

  close(): Promise<void> {
    this.running?.controller.abort();
    return this.events.close();
  }

  private look(): void {
    if (!this.busy) void this.round();
    else if (this.running && !isCurrent(this.running.snapshot)) this.running.controller.abort();
  }

  private async round(): Promise<void> {
    let work = this.survey();
    if (work.stale.length + work.removed.length === 0) return;
    this.busy = true;
    this.listener.onStart();
    for (; work.stale.length + work.removed.length > 0; work = this.survey()) {
      for (const path of work.removed) {
        this.files.delete(path);
        this.listener.onRemoved(path);
      }
      for (const target of work.stale) await this.check(target);
      // A file that is rewritten without pause must not starve signals and timers.
      await new Promise(setImmediate);
    }
    this.busy = false;
    this.listener.onIdle(work.targets.flatMap(({ path }) => this.files.get(path)?.result ?? []));
  }

  private survey(): { targets: Target[]; stale: Target[]; removed: string[] } {
    const byPath = new Map(expandPaths(this.paths).map((target) => [target.path, target]));
    const digests = new Map<string, string>();
    const isStale = ({ path, problem }: Target): boolean => {
      const file = this.files.get(path);
      return !file || file.problem !== problem?.code || !isCurrent(file.snapshot, digests);
    };
    const targets = [...byPath.values()];
    const removed = [...this.files.keys()].filter((path) => !byPath.has(path));
    return { targets, stale: targets.filter(isStale), removed };
  }

  private async check(target: Target): Promise<void> {
    const started = performance.now();
    const { opened, snapshot } = await openSteadily(target);
    const { controller } = (this.running = { snapshot, controller: new AbortController() });
    this.events.follow(opened.outcome.dependencies);
    try {
      const verified = await verifyOpened(opened, { ...this.settings, signal: controller.signal });
      if (!isCurrent(snapshot)) return;
      const result = { ...verified, milliseconds: performance.now() - started };
      this.files.set(target.path, { snapshot, problem: target.problem?.code, result });
      this.listener.onResult(result);
    } catch (error) {
      if (!controller.signal.aborted) throw error;
    } finally {
      this.running = undefined;
    }
  }
}
