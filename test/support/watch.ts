import type { ChildProcessWithoutNullStreams } from "node:child_process";

/** Reads the output of a running `spirea watch`. */
export class Rounds {
  private output = "";
  private look = (): void => {};

  constructor(readonly watcher: ChildProcessWithoutNullStreams) {
    for (const stream of [watcher.stdout, watcher.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        this.output += text;
        this.look();
      });
    }
    watcher.on("exit", () => this.look());
  }

  /** All the output up to the end of the first round in which `pattern` shows. */
  next(pattern = /^/): Promise<string> {
    return new Promise((resolve, reject) => {
      this.look = (): void => {
        const from = this.output.search(pattern);
        const end = [...this.output.matchAll(/^watching .*\n/gm)].find(
          ({ index, 0: line }) => index + line.length > from,
        );
        if (from >= 0 && end) {
          resolve(this.output.slice(0, end.index + end[0].length));
          this.output = this.output.slice(end.index + end[0].length);
          this.look = (): void => {};
        } else if (this.watcher.exitCode !== null) {
          reject(new Error(`the watcher has exited:\n${this.output}`));
        }
      };
      this.look();
    });
  }
}
