import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join, relative } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { isPackaged } from "../loader/files.js";
import { decode, encode } from "../source/decode.js";
import { changeFinder } from "../source/dependency.js";
import { identityOf } from "../source/identity.js";
import { Lines } from "../source/lines.js";
import { causeOf } from "../source/system-error.js";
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
    const target = identityOf(advice.path);
    const stats = fs.statSync(target);
    const bytes = fs.readFileSync(target);
    const decoded = decode(bytes);
    if (decoded.text !== advice.sources.find(({ path }) => path === file)?.text) return changed(file);
    const stale = advice.dependencies.filter(({ path }) => !isPackaged(path)).find(changeFinder());
    if (stale) return changed(relative(".", stale.path));
    if (!isWritable(target))
      return refuse("write.readonly", "it is read-only", `make it writable, or ${byHand}`);
    if (stats.nlink > 1)
      return refuse("write.linked", "replacing it would part it from its hard links", byHand);

    const edits = advice.edits.map(({ span: { start, end }, newText }) => ({ start, end, text: newText }));
    const edited = encode({ ...decoded, text: applyEdits(decoded.text, edits) });
    temporary = replacementFor(target, edited, stats);
    if (!bytes.equals(fs.readFileSync(target))) return changed(file);
    if (temporary) fs.renameSync(temporary, target);
    else overwrite(target, bytes, edited);
    return undefined;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    return code === "ENOENT" ? changed(file) : refuse("write.failed", causeOf(error), byHand);
  } finally {
    if (temporary) fs.rmSync(temporary, { force: true });
  }
}

/** A new file beside `target`, with its owner and mode. None if this user may not make such a file. */
function replacementFor(target: string, bytes: Uint8Array, stats: fs.Stats): string | undefined {
  const name = join(dirname(target), `.spirea-${randomBytes(6).toString("hex")}.tmp`);
  try {
    fill(fs.openSync(name, "wx", 0o600), bytes, stats);
    return name;
  } catch (error) {
    fs.rmSync(name, { force: true });
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EPERM" || code === "EACCES") return undefined;
    throw error;
  }
}

/** Writes in place. The file grows first, so that a full disk shows before any old byte is lost. */
function overwrite(target: string, before: Uint8Array, after: Uint8Array): void {
  const descriptor = fs.openSync(target, "r+");
  const put = (bytes: Uint8Array, from: number): void => {
    for (let at = from; at < bytes.length;) at += fs.writeSync(descriptor, bytes, at, bytes.length - at, at);
  };
  try {
    put(after, before.length);
    put(after, 0);
    fs.ftruncateSync(descriptor, after.length);
    fs.fsyncSync(descriptor);
  } catch (error) {
    fs.ftruncateSync(descriptor, before.length);
    put(before, 0);
    throw error;
  } finally {
    fs.closeSync(descriptor);
  }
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
