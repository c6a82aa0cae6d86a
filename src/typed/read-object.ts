// Reads the entries of an `object`, and checks that the functions that they name fit together.
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import type { Local } from "./expr.js";
import { type ClientBounds, CRITERIA, type Criterion } from "./object.js";
import type { ObjectDecl, ObjectEntry, ObjectValue } from "./object.js";
import type { Decl, FunctionDecl, PredDecl } from "./program.js";
import { INT, showType, type Type, UNIT } from "./types.js";

export interface Operation {
  code: FunctionDecl;
  /** Absent for `sync`, which leaves the state as it is. */
  specification: FunctionDecl | undefined;
  /** Its code takes the number of the calling thread before its arguments. */
  takesThread: boolean;
  params: Local[];
}

export interface DeclaredObject {
  name: string;
  span: Span;
  criterion: Criterion | undefined;
  model: string | undefined;
  bounds: Partial<ClientBounds>;
  initial: FunctionDecl;
  construct: FunctionDecl | undefined;
  recovery: FunctionDecl | undefined;
  /** The constructor returns a value, which every operation and the recovery take first. */
  hasHandle: boolean;
  operations: Operation[];
  /** What every call may rely on. With it, `verify` proves the object. */
  invariant: PredDecl | undefined;
  /** What a crash leaves for the recovery. */
  recoverable: PredDecl | undefined;
}

const LEAST: ClientBounds = { threads: 1, operations: 1, values: 1, crashes: 0 };
export const MOST: ClientBounds = { threads: 16, operations: 64, values: 64, crashes: 16 };
const BOUNDS = ["threads", "operations", "values", "crashes"] as const;
const KEYS = [
  "criterion",
  "model",
  "initial",
  "constructor",
  "recovery",
  "sync",
  "operation",
  "invariant",
  "recoverable",
  ...BOUNDS,
];

function typesOf(params: readonly Local[]): Type[] {
  return params.map(({ type }) => type);
}

function signature(params: readonly Type[], result: Type): string {
  return showType({ kind: "function", params: [...params], result });
}

export function readEntries(
  decls: readonly Decl[],
  decl: ObjectDecl,
  models: readonly string[],
): DeclaredObject | Diagnostic[] {
  const reader = new Reader(decls, decl, models);
  const object = reader.read();
  return object && reader.errors.length === 0
    ? object
    : reader.errors.sort((a, b) => a.span.start - b.span.start);
}

class Reader {
  readonly errors: Diagnostic[] = [];

  constructor(
    private readonly decls: readonly Decl[],
    private readonly decl: ObjectDecl,
    private readonly models: readonly string[],
  ) {}

  private error(code: string, message: string, { span }: { span: Span }): undefined {
    this.errors.push({ severity: "error", code, message, span });
    return undefined;
  }

  private value(key: string): ObjectValue | undefined {
    return this.decl.entries.find((entry) => entry.key === key)?.value;
  }

  read(): DeclaredObject | undefined {
    const { name, nameSpan: span, entries } = this.decl;
    entries.forEach((entry, i) => this.checkKey(entry, entries.slice(0, i)));
    const criterion = this.word("criterion", CRITERIA);
    const model = this.word("model", this.models);
    const bounds = Object.fromEntries(BOUNDS.map((key) => [key, this.bound(key)]));
    if (!this.value("initial"))
      this.error(
        "object.missing",
        "this object lacks `initial = F;`, a pure function that gives its first state",
        {
          span,
        },
      );
    const listed = entries.filter(({ key, subject }) => key === "operation" && subject);
    if (listed.length === 0)
      this.error("object.missing", "this object lacks an `operation CODE = SPECIFICATION;`", { span });

    const initial = this.function(this.value("initial"), "pure", (result) => [[[], result]]);
    const construct = this.function(this.value("constructor"), "fn", (result) => [
      [[], result],
      [[INT], result],
    ]);
    if (!initial || (this.value("constructor") && !construct)) return undefined;
    const made = construct?.contract.result.type ?? UNIT;
    const handle = showType(made) === showType(UNIT) ? [] : [made];
    const recovery = this.function(this.value("recovery"), "fn", () => [[handle, UNIT]]);
    const sync = this.function(this.value("sync"), "fn", () => [[handle, UNIT]]);
    const operations = listed.flatMap(
      (entry) => this.operation(entry, initial.contract.result.type, handle) ?? [],
    );
    if (sync) operations.push({ code: sync, specification: undefined, takesThread: false, params: [] });
    return {
      name,
      span,
      criterion,
      model,
      bounds,
      initial,
      construct,
      recovery,
      hasHandle: handle.length > 0,
      operations,
      invariant: this.pred("invariant", handle, true),
      recoverable: this.pred("recoverable", handle, false),
    };
  }

  private named(value: ObjectValue): Decl | undefined {
    return this.decls.find(({ id }) => value.kind === "name" && id === value.id);
  }

  /** It takes the handle, if there is one, and if `isOpen`, any more. */
  private pred(key: string, handle: Type[], isOpen: boolean): PredDecl | undefined {
    const value = this.value(key);
    if (!value) return undefined;
    const decl = this.named(value);
    if (decl?.kind !== "pred") return this.error("object.function", "this must name a `pred`", value);
    const params = typesOf(isOpen ? decl.params.slice(0, handle.length) : decl.params);
    if (decl.typeParams.length === 0 && signature(params, UNIT) === signature(handle, UNIT)) return decl;
    const wanted = [...handle.map(showType), ...(isOpen ? ["..."] : [])].join(", ");
    return this.error(
      "object.signature",
      `\`${decl.name}\` must be a pred(${wanted}) that is not generic`,
      value,
    );
  }

  private checkKey(entry: ObjectEntry, earlier: readonly ObjectEntry[]): void {
    const { key, subject } = entry;
    const nameOf = (value: ObjectValue | undefined): string => (value?.kind === "name" ? value.name : "");
    if (!KEYS.includes(key)) {
      this.error("object.key", `an object has no \`${key}\`; it has ${KEYS.join(", ")}`, entry);
    } else if ((key === "operation") !== (subject !== undefined)) {
      this.error(
        "object.key",
        subject ? `write \`${key} = ...;\`` : "write `operation CODE = SPECIFICATION;`",
        entry,
      );
    } else if (earlier.some((other) => other.key === key && nameOf(other.subject) === nameOf(subject))) {
      this.error("object.duplicate", `\`${nameOf(subject) || key}\` is given twice`, entry);
    }
  }

  private word<Word extends string>(key: string, words: readonly Word[]): Word | undefined {
    const value = this.value(key);
    if (!value) return undefined;
    const word = words.find((each) => value.kind === "name" && value.name === each);
    return word ?? this.error("object.value", `the ${key} must be one of ${words.join(", ")}`, value);
  }

  private bound(key: keyof ClientBounds): number | undefined {
    const value = this.value(key);
    if (!value) return undefined;
    const number = value.kind === "number" ? Number(value.value) : NaN;
    if (number >= LEAST[key] && number <= MOST[key]) return number;
    return this.error(
      "object.value",
      `\`${key}\` must be a number from ${LEAST[key]} to ${MOST[key]}`,
      value,
    );
  }

  /** `allowed` gives the signatures that it may have, from its own result and parameters. */
  private function(
    value: ObjectValue | undefined,
    kind: "fn" | "pure",
    allowed: (result: Type, params: Type[]) => [params: Type[], result: Type][],
  ): FunctionDecl | undefined {
    if (!value) return undefined;
    const decl = this.named(value);
    if (decl?.kind !== kind) {
      return this.error("object.function", `this must name a \`${kind === "fn" ? "fn" : "pure fn"}\``, value);
    }
    if (decl.typeParams.length > 0) {
      return this.error(
        "object.signature",
        `\`${decl.name}\` is generic; name a function that calls it at one type`,
        value,
      );
    }
    const [params, result] = [typesOf(decl.params), decl.contract.result.type];
    const [actual, wanted] = [
      signature(params, result),
      allowed(result, params).map((each) => signature(...each)),
    ];
    if (wanted.includes(actual)) return decl;
    return this.error(
      "object.signature",
      `\`${decl.name}\` has the type ${actual}, but must have ${wanted.join(" or ")}`,
      value,
    );
  }

  private operation({ subject, value }: ObjectEntry, state: Type, handle: Type[]): Operation | undefined {
    const returned = (pair: Type): Type =>
      (pair.kind === "tuple" && pair.items[1]) || { kind: "param", name: "Result" };
    const specification = this.function(value, "pure", (result, params) => [
      [[state, ...params.slice(1)], { kind: "tuple", items: [state, returned(result)] }],
    ]);
    if (!specification) return undefined;
    const params = specification.params.slice(1);
    const odd = params.find(({ type }) => type.kind !== "int" && type.kind !== "bool");
    if (odd) return this.error("object.signature", "clients can pass only an `int` or a `bool`", odd);
    const result = returned(specification.contract.result.type);
    const code = this.function(subject, "fn", () => [
      [[...handle, ...typesOf(params)], result],
      [[...handle, INT, ...typesOf(params)], result],
    ]);
    return (
      code && { code, specification, takesThread: code.params.length > handle.length + params.length, params }
    );
  }
}
