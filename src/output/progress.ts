import { harmless, widthOf } from "./text.js";

const QUIET_MILLISECONDS = 1000;
const TICK_MILLISECONDS = 250;
const ERASE_LINE = "\r\x1b[K";

type Terminal = Pick<NodeJS.WriteStream, "isTTY" | "columns"> & { write(text: string): unknown };

/** One line that says what a long run is doing. It shows only on a terminal, and leaves no trace. */
export class Progress {
  private readonly started = Date.now();
  private readonly timer?: NodeJS.Timeout;
  private activity = "";
  private shown = false;

  constructor(private readonly terminal: Terminal) {
    if (!terminal.isTTY || process.env.TERM === "dumb") return;
    this.timer = setInterval(() => this.draw(), TICK_MILLISECONDS).unref();
  }

  update(activity: string): void {
    this.activity = activity;
  }

  /** Makes room for other output. The line comes back at the next tick. */
  erase(): void {
    if (this.shown) this.terminal.write(ERASE_LINE);
    this.shown = false;
  }

  stop(): void {
    clearInterval(this.timer);
    this.erase();
  }

  private draw(): void {
    const elapsed = Date.now() - this.started;
    if (elapsed < QUIET_MILLISECONDS || this.activity === "") return;
    const line = [...`${Math.floor(elapsed / 1000)} s  ${harmless(this.activity)}`];
    while (widthOf(line.join("")) >= (this.terminal.columns || 80)) line.pop();
    this.terminal.write(ERASE_LINE + line.join(""));
    this.shown = true;
  }
}
