// An `object` as the bounded check reads it: under any of the explorer's models.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { MODEL_NAMES } from "../explorer/options.js";
import type { ObjectDecl } from "../typed/object.js";
import type { Program } from "../typed/program.js";
import { type DeclaredObject, readEntries } from "../typed/read-object.js";

export { type DeclaredObject, MOST, type Operation } from "../typed/read-object.js";

export function readObject(program: Program, decl: ObjectDecl): DeclaredObject | Diagnostic[] {
  return readEntries(program.decls, decl, MODEL_NAMES);
}
