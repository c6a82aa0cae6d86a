// Makes sure that what a command prints either arrives whole or ends the command with an error.
import { writeSync } from "node:fs";
import { Socket } from "node:net";

const STDOUT = 1;

/** `fail` must not return. A reader that has seen enough, such as `head`, is no failure. */
export function guardOutput(fail: (error: unknown) => never): void {
  const stdout: NodeJS.WritableStream = process.stdout;
  stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") fail(error);
  });
  // There is nowhere left to say so, and all that goes there comes with a failing exit code.
  process.stderr.on("error", () => {});
  if (stdout instanceof Socket) return;
  // For a file, Node takes a partial write for a whole one, and tells of an error too late for the exit code.
  process.stdout._write = (chunk: Buffer, _, done): void => {
    try {
      for (let at = 0; at < chunk.length;) at += writeSync(STDOUT, chunk, at);
    } catch (error) {
      fail(error);
    }
    done();
  };
}

/** For a command that would otherwise run for ever with no one to read it. */
export function readerLeaves(): Promise<void> {
  return new Promise((resolve) => process.stdout.once("error", () => resolve()));
}

/** Worker threads would keep the process alive, and need not be waited for. */
export function exitWhenFlushed(): void {
  // A stream tells of its error a tick after the write has ended.
  process.stdout.write("", () => process.stderr.write("", () => setImmediate(() => process.exit())));
}
