import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { watch, type FSWatcher } from "chokidar";
import { isFolder, isSkipped } from "../driver/paths.js";

/** Lets an editor finish a save that truncates or renames first. */
const SETTLE_MILLISECONDS = 10;
/** chokidar drops a change that follows another within 50 ms, so one more look follows the last event. */
const AFTERMATH_MILLISECONDS = 120;
/** For what no event reports, such as a folder that is replaced, or a save on a network drive. */
const POLL_MILLISECONDS = 2000;

/** Calls `look` whenever a file may have changed. Telling whether one has is left to the caller. */
export class FileEvents {
  private readonly trees: FSWatcher;
  private readonly flat: FSWatcher;
  private readonly folders = new Set<string>();
  private readonly poll: NodeJS.Timeout;
  private timers: NodeJS.Timeout[] = [];

  constructor(
    paths: readonly string[],
    private readonly look: () => void,
  ) {
    const roots = paths.filter(isFolder).map((path) => resolve(path));
    this.trees = this.listen(
      watch(roots, {
        // A folder's own events tell of the files in it, and outlive a file that is replaced.
        ignored: (path, stats) =>
          !roots.includes(path) && (isSkipped(basename(path)) || stats?.isFile() === true),
      }),
    );
    this.flat = this.listen(watch([], { depth: 0, ignored: (path) => !this.folders.has(resolve(path)) }));
    this.poll = setInterval(look, POLL_MILLISECONDS);
  }

  /** Also watches these files, which need not exist. */
  follow(files: readonly string[]): void {
    for (const folder of files.map((file) => dirname(file))) {
      if (this.folders.has(folder) || !existsSync(folder)) continue;
      this.folders.add(folder);
      this.flat.add(folder);
    }
  }

  async close(): Promise<void> {
    clearInterval(this.poll);
    this.timers.forEach(clearTimeout);
    await Promise.all([this.trees.close(), this.flat.close()]);
  }

  private listen(watcher: FSWatcher): FSWatcher {
    const later = (): void => {
      this.timers.forEach(clearTimeout);
      this.timers = [SETTLE_MILLISECONDS, AFTERMATH_MILLISECONDS].map((delay) =>
        setTimeout(this.look, delay),
      );
    };
    // After an error, such as too many watches, polling still finds each change.
    return watcher.on("raw", later).on("all", later).on("error", later);
  }
}
