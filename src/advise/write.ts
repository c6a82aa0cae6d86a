import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { decode, encode } from "../source/decode.js";
import { Lines } from "../source/lines.js";
import { readSource } from "../source/read.js";
import type { Advice } from "./advice.js";
import { applyEdits } from "./edits.js";

/** Applies the edits to the file, wholly or not at all. The result is why it was left as it is. */
export function writeAdvice(advice: Advice): Diagnostic | undefined {
  const file = advice.edits[0]?.span.file;
  if (file === undefined) return undefined;
  const refuse = (code: string, why: string, help: string): Diagnostic => {
    const message = `\`${advice.path}\` was not written: ${why}`;
    return { severity: "error", code, message, span: new Lines(file, "").span(0, 0), help: [help] };
  };
  const changed = (path: string): Diagnostic =>
    refuse(
      "write.changed",
      `${path === file ? "it" : `\`${path}\``} has changed since it was read`,
      "run `spirea advise` again",
    );
  const byHand = "apply the diff by hand";

  let temporary: string | undefined;
  try {
    // The rename must replace the file that a symbolic link names, and not the link.
    const target = fs.realpathSync(advice.path);
    const stats = fs.statSync(target);
    const bytes = fs.readFileSync(target);
    const decoded = decode(bytes);
    if (decoded.text !== advice.sources.find(({ path }) => path === file)?.text) return changed(file);
    const stale = advice.sources.find(({ path, text, packaged }) => !packaged && !stillHolds(path, text));
    if (stale) return changed(stale.path);
    if (!isWritable(target))
      return refuse("write.readonly", "it is read-only", `make it writable, or ${byHand}`);
    if (stats.nlink > 1)
      return refuse("write.linked", "replacing it would part it from its hard links", byHand);

    const edits = advice.edits.map(({ span: { start, end }, newText }) => ({ start, end, text: newText }));
    const name = join(dirname(target), `.spirea-${randomBytes(6).toString("hex")}.tmp`);
    const descriptor = fs.openSync(name, "wx", 0o600);
    temporary = name;
    fill(descriptor, encode({ ...decoded, text: applyEdits(decoded.text, edits) }), stats);
    if (!bytes.equals(fs.readFileSync(target))) return changed(file);
    fs.renameSync(temporary, target);
    return undefined;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    return code === "ENOENT" ? changed(file) : refuse("write.failed", `the system reports ${code}`, byHand);
  } finally {
    if (temporary) fs.rmSync(temporary, { force: true });
  }
}

function stillHolds(path: string, text: string): boolean {
  const now = readSource(path);
  return "text" in now && now.text === text;
}

/** A rename needs no right to the file itself, so that right is asked about. */
function isWritable(path: string): boolean {
  try {
    fs.accessSync(path, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function fill(descriptor: number, bytes: Uint8Array, { uid, gid, mode }: fs.Stats): void {
  try {
    fs.writeFileSync(descriptor, bytes);
    const made = fs.fstatSync(descriptor);
    if (made.uid !== uid || made.gid !== gid) fs.fchownSync(descriptor, uid, gid);
    fs.fchmodSync(descriptor, mode & 0o7777);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}
