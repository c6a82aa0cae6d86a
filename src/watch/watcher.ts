import { setTimeout } from "node:timers/promises";
import { openTarget } from "../driver/load.js";
import { expandPaths, type Target } from "../driver/paths.js";
import type { FileResult } from "../driver/results.js";
import { verifyOpened, type VerifySettings } from "../driver/verify-file.js";
import { changeFinder, type Dependency } from "../source/dependency.js";
import { FileEvents } from "./file-events.js";

/** A save may empty the file first, and an empty file verifies. So that verdict waits this long for the rest. */
const SAVE_MILLISECONDS = 250;

/** A round lasts from a change until every file has a current result. */
export interface WatchListener {
  onStart(): void;
  onResult(result: FileResult): void;
  onRemoved(path: string): void;
  /** The result of every file, in order. */
  onIdle(results: FileResult[]): void;
}

interface Checked {
  /** What was wrong with the path itself. */
  problem?: string;
  result: FileResult;
}

/** Keeps the verdicts of some files and folders up to date. It compares contents, and trusts no event. */
export class Watcher {
  private readonly files = new Map<string, Checked>();
  private readonly events: FileEvents;
  private running?: { dependencies: Dependency[]; controller: AbortController };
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
    else if (this.running?.dependencies.some(changeFinder())) this.running.controller.abort();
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
    const hasChanged = changeFinder();
    const isStale = ({ path, problem }: Target): boolean => {
      const file = this.files.get(path);
      return !file || file.problem !== problem?.code || file.result.dependencies.some(hasChanged);
    };
    const targets = [...byPath.values()];
    const removed = [...this.files.keys()].filter((path) => !byPath.has(path));
    return { targets, stale: targets.filter(isStale), removed };
  }

  private async check(target: Target): Promise<void> {
    const started = performance.now();
    const opened = await openTarget(target);
    const { dependencies } = opened.outcome;
    const { controller } = (this.running = { dependencies, controller: new AbortController() });
    this.events.follow(dependencies.flatMap(({ path, identity }) => [path, identity]));
    try {
      const verified = await verifyOpened(opened, { ...this.settings, signal: controller.signal });
      if (verified.status === "verified" && verified.units.length === 0) await setTimeout(SAVE_MILLISECONDS);
      if (dependencies.some(changeFinder())) return;
      const result = { ...verified, milliseconds: performance.now() - started };
      this.files.set(target.path, { problem: target.problem?.code, result });
      this.listener.onResult(result);
    } catch (error) {
      if (!controller.signal.aborted) throw error;
    } finally {
      this.running = undefined;
    }
  }
}
