import type { Span } from "../diagnostics/diagnostic.js";

export type ObjectValue =
  /** `id` is that of the `fn` or `pure fn` of this name, if one is in scope. */
  { kind: "name"; name: string; id?: string; span: Span } | { kind: "number"; value: string; span: Span };

/** `key = value;`, or `key subject = value;` as in `operation push = push_spec;`. */
export interface ObjectEntry {
  key: string;
  subject?: ObjectValue;
  value: ObjectValue;
  span: Span;
}

/** `object Name { entries }`: a sequential object and its implementation. Only the explorer reads it. */
export interface ObjectDecl {
  name: string;
  span: Span;
  nameSpan: Span;
  entries: ObjectEntry[];
}
