// An `object` that names an invariant is proved. This checks that it can be, and adds its obligations to its file.
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Placed } from "../../syntax/ast.js";
import type { Local } from "../../typed/expr.js";
import type { Criterion, ObjectDecl } from "../../typed/object.js";
import type { Decl } from "../../typed/program.js";
import { readEntries, type Operation } from "../../typed/read-object.js";
import type { Type } from "../../typed/types.js";
import { contextFor, type Draft } from "../declarations.js";
import { checkObject } from "../objects.js";
import type { Names, Unit } from "../world.js";
import { Contracts, ghostParams, rollsBack, type Givens, type ProvedObject } from "./contracts.js";
import { Tickets } from "./tickets.js";
import { Trees } from "./trees.js";

const UNPROVABLE = "object.unprovable";

/** Comes before the file's own declarations, whose types may name a ticket. */
export function startObjectProof(unit: Unit, declarations: Placed[]): ObjectProof | undefined {
  const [first, ...others] = declarations.filter(
    ({ syntax }) => syntax.kind === "object" && syntax.entries.some(({ key }) => key.text === "invariant"),
  );
  for (const other of others) {
    const help = "`take_effect` and `Ticket` belong to one object; prove the other in a file of its own";
    contextFor(unit, other).error(
      other.syntax.name,
      UNPROVABLE,
      "only one object of a file can have an invariant",
      help,
    );
  }
  return first && new ObjectProof(unit, first);
}

export class ObjectProof {
  private readonly tickets: Tickets;
  private readonly span: Span;
  private readonly givens = new Map<Operation, Givens>();
  private object?: ProvedObject;

  constructor(
    private readonly unit: Unit,
    private readonly placed: Placed,
  ) {
    this.span = contextFor(unit, placed).span(placed.syntax);
    this.tickets = new Tickets(unit.world, new Trees(unit.world, this.span));
  }

  get names(): Names {
    return this.tickets.names;
  }

  /** Once the signatures are known, gives each operation its ghost variables. False if the bodies cannot be checked. */
  prepare(drafts: readonly Draft[]): boolean {
    const { unit } = this;
    const [decl] = checkObject(unit, this.placed);
    const object = decl && unit.diagnostics.length === 0 ? this.read(decl) : undefined;
    if (!object) return false;
    this.tickets.declareCalls(object);
    for (const operation of object.operations) this.declareGivens(object, operation, drafts);
    if (unit.diagnostics.length === 0) this.object = object;
    return this.object !== undefined;
  }

  /** Once the bodies are checked, gives the declarations to add. An importer proves no criterion, so has no callers. */
  finish(isRoot: boolean): Decl[] {
    const { object, tickets } = this;
    if (!object) return [];
    const contracts = new Contracts(this.unit.world, object, tickets, this.span);
    tickets.defineLemmas(object);
    for (const [operation, givens] of this.givens) contracts.bindOperation(operation, givens);
    if (isRoot) contracts.declareCallers();
    return [...tickets.decls, ...contracts.decls];
  }

  private refuse(span: Span, message: string, help?: string): undefined {
    this.unit.error(span, UNPROVABLE, message, help);
    return undefined;
  }

  private read(decl: ObjectDecl): ProvedObject | undefined {
    const { world } = this.unit;
    const { name, model, resources, modalities } = world.table;
    const placeOf = (key: string): Span =>
      decl.entries.find((entry) => entry.key === key)?.span ?? decl.nameSpan;
    if (!resources.some((resource) => resource.name === "object_state")) {
      const help =
        "start the file with `logic sequential;`, or with `logic buffered;` for weak persistent memory";
      return this.refuse(
        placeOf("invariant"),
        `the logic \`${name}\` has no tickets, so it proves no object`,
        help,
      );
    }
    const stated = decl.entries.find(({ key }) => key === "model")?.value;
    if (stated?.kind === "name" && stated.name !== model)
      return this.refuse(stated.span, `a proof in the logic \`${name}\` is about the model \`${model}\``);
    const object = readEntries([...world.decls.values()], decl, [model]);
    if (Array.isArray(object)) {
      for (const { span, code, message } of object) this.unit.error(span, code, message);
      return undefined;
    }
    const { invariant } = object;
    if (!invariant) return undefined;
    // Each client gets a copy.
    if (!invariant.qualities.includes("knowledge"))
      return this.refuse(placeOf("invariant"), `\`${invariant.name}\` must be declared a \`knowledge pred\``);
    const criterion: Criterion =
      object.criterion ??
      (modalities.some((modality) => modality.name === "PC") ? "durable" : "linearizable");
    if (criterion === "durable" && rollsBack(world)) {
      const help = "write `criterion = buffered;`, or use `logic sequential;`";
      return this.refuse(
        placeOf("criterion"),
        `the logic \`${name}\` does not prove the criterion \`durable\``,
        help,
      );
    }
    const proved = { ...object, invariant, crashes: criterion !== "linearizable" };
    const odd = ghostParams(proved).find(({ type }) => type.kind === "pred" || type.kind === "protocol");
    return odd
      ? this.refuse(odd.span, "an object's invariant cannot take a predicate or a protocol")
      : proved;
  }

  private declareGivens(object: ProvedObject, operation: Operation, drafts: readonly Draft[]): void {
    const { code } = operation;
    const { context: cx, syntax } = drafts.find(({ decl }) => decl === code) ?? {};
    if (!cx || syntax?.kind !== "fn") {
      const help = "its contract comes from the object; declare a function here that calls it";
      return this.refuse(object.span, `the operation \`${code.name}\` must be declared in this file`, help);
    }
    const roles = [object.construct, object.recovery, ...object.operations.map((each) => each.code)];
    if (roles.filter((each) => each === code).length > 1)
      return this.refuse(
        code.nameSpan,
        `\`${code.name}\` has two parts in \`${object.name}\`, and can have one only`,
      );
    const keyword = syntax.clauses.keywords.find(({ text }) => text === "requires" || text === "atomically");
    if (keyword) {
      const help = `put what it needs in \`${object.invariant.name}\``;
      return this.refuse(
        cx.span(keyword),
        `any client may call an operation, so it has no \`${keyword.text}\``,
        help,
      );
    }
    const given = (text: string, type: Type): Local => {
      const local = cx.local({ ...syntax.name, text }, type, true);
      return cx.variable(text) ? local : cx.declare(local);
    };
    const ticket = given("this_call", this.tickets.type);
    this.givens.set(operation, {
      ticket,
      ghosts: ghostParams(object).map(({ name, type }) => given(name, type)),
    });
  }
}
