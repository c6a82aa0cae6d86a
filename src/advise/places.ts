import type { Range } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import type { FunctionDecl, Program } from "../typed/program.js";
import type { Step } from "../typed/table.js";
import { Catalog } from "../verifier/program/catalog.js";
import { readBodies, type Block, type Statement } from "./blocks.js";
import { hasHints, Operands, plainText, within } from "./operands.js";
import { ABSENT, ORIGINS, PRESENT, SYNC, type Gap, type Origin, type Slot } from "./slots.js";

/** A cell that may need a flush in a gap; with no operand, only a reason for a fence. */
interface Reason {
  operand?: string;
  origin: Origin;
}

const NOWHERE: Range = { start: 0, end: 0 };
const STEPS = new Set(["operation", "flushRange", "newArray", "call", "apply", "assign", "par"]);

/** The flushes and fences of the root file, and all that a repair might insert into it. */
export function findSlots(program: Program, text: string): Slot[] {
  const catalog = Catalog.of(program);
  const own = program.decls.filter((decl) => decl.span.file === program.root);
  return readBodies(program.root, text).flatMap((body) => {
    const decl = own.find(({ span }) => within(body, span));
    if (!decl || !("contract" in decl)) throw new Error("a body has no declaration");
    const finder = new Finder(catalog, decl, text);
    // A caller may have written anything, while `main` and `recover` start with every cell durable.
    const handed = decl.kind === "fn" ? finder.operands.inReach() : [];
    finder.block(body, [{ origin: "seen" }, ...reasons(handed, "seen")]);
    return finder.slots;
  });
}

function reasons(operands: string[], origin: Origin): Reason[] {
  return operands.map((operand) => ({ operand, origin }));
}

/** A program may have its own function of that name. */
function strongestFence({ table, decls }: Program): Slot["strongest"] {
  const hasMfence = table.model === "x86" && !decls.some(({ name }) => name === "mfence");
  return hasMfence ? "mfence()" : "fence_sync";
}

class Finder {
  readonly slots: Slot[] = [];
  readonly operands: Operands;
  private readonly strongest: Slot["strongest"];

  constructor(
    private readonly catalog: Catalog,
    private readonly decl: FunctionDecl,
    private readonly text: string,
  ) {
    this.operands = new Operands(catalog, decl, text);
    this.strongest = strongestFence(catalog.program);
  }

  block(block: Block, atStart: Reason[]): void {
    const { start, next, statements } = block;
    this.propose({ anchor: { start, end: start + 1 }, next, follows: "brace" }, atStart, statements[0]);
    for (const [i, statement] of statements.entries()) {
      this.descend(statement);
      const following = statements[i + 1];
      if (this.isJump(statement) || (!following && this.hasValue(block))) continue;
      const follows = statement.closed ? "statement" : "open";
      this.propose(gapAfter(statement, follows), this.reasonsAfter(statement), following);
    }
  }

  private orderingOf(statement: Statement): "flush" | "fence" | "fence_sync" | "mfence" | undefined {
    const { syntax, start } = statement;
    if (syntax.kind === "operation")
      return syntax.operation === "read" || syntax.operation === "write" ? undefined : syntax.operation;
    const [call] = syntax.kind === "call" ? this.operands.exprsIn(statement) : [];
    if (call?.kind !== "operation") return undefined;
    if (call.operation === "clflush") return "flush";
    return call.operation === "mfence" && this.text.startsWith(this.strongest, start) ? "mfence" : undefined;
  }

  private isJump(statement: Statement): boolean {
    const [whole] = this.operands.exprsIn(statement);
    return ["return", "break"].includes(statement.syntax.kind) || whole?.kind === "continue";
  }

  private descend(statement: Statement, isArm = false): void {
    this.noteExisting(statement, isArm);
    for (const block of statement.blocks)
      if (!this.isOneStep(block, statement)) this.block(block, this.reasonsBefore(block, statement));
    for (const arm of statement.arms) {
      this.descend(arm, true);
      if (!this.orderingOf(arm)) this.propose(gapAfter(arm, "arm"), this.reasonsAfter(arm));
    }
  }

  /** The body of an `open` whose rule allows a single step has no room for another. */
  private isOneStep(block: Block, statement: Statement): boolean {
    const open = this.operands
      .exprsIn(statement)
      .find((e) => e.kind === "open" && e.body.span.start === block.start);
    const name = open?.kind === "open" && open.resource.kind === "resource" ? open.resource.name : undefined;
    return this.catalog.program.table.rules.some(
      (rule) =>
        rule.kind === "steps" &&
        rule.trigger.kind === "open" &&
        rule.trigger.resource === name &&
        isAtomic(rule.steps),
    );
  }

  private noteExisting(statement: Statement, isArm: boolean): void {
    const operation = this.orderingOf(statement);
    if (!operation) return;
    const { start, end } = statement;
    this.slots.push({
      ...{ kind: "existing", owner: this.decl.id, start, end, isArm, strongest: this.strongest },
      operation: operation === "flush" ? "flush" : "fence",
      original: this.strongest === operation || operation === "mfence" ? SYNC : PRESENT,
      statement: plainText(this.text, statement).replace(/ ?;$/, ""),
      removable:
        statement.blocks.length === 0 && this.operands.exprsIn(statement).every((e) => this.canGo(e)),
    });
  }

  /** Whether a part of a flush or a fence can be deleted with it. */
  private canGo(expr: Expr): boolean {
    if (expr.kind === "call") return this.catalog.decl(expr.id).kind === "pure";
    if (expr.kind === "operation") return !hasHints(expr) && /read|flush|fence/.test(expr.operation);
    return expr.kind === "flushRange" || !STEPS.has(expr.kind);
  }

  private hasValue(block: Block): boolean {
    const typed = this.operands
      .exprsIn(block)
      .find(({ kind, span }) => kind === "block" && within(block, span));
    return typed?.type.kind !== "tuple" || typed.type.items.length > 0;
  }

  /** What a condition or a subject has touched, and what a pattern has bound, by the time that a block starts. */
  private reasonsBefore(block: Block, statement: Statement): Reason[] {
    const header = { start: statement.valueStart, end: block.start };
    const earlier = [...statement.blocks, ...statement.arms].filter((other) => within(other, header));
    const steps = this.stepsIn(header).filter(({ span }) => !earlier.some((other) => within(span, other)));
    const binders = { ...header, start: Math.max(header.start, ...earlier.map(({ end }) => end)) };
    return [
      ...steps.flatMap((step) => this.reasonsOf(step, NOWHERE, originOf(step))),
      ...reasons(this.operands.boundIn(binders), "seen"),
    ];
  }

  private reasonsAfter(statement: Statement): Reason[] {
    const { kind } = statement.syntax;
    if (kind === "fork" || (this.orderingOf(statement) ?? "flush") !== "flush") return [];
    const value = { start: statement.valueStart, end: statement.end };
    const inner = [...statement.blocks, ...statement.arms];
    const [whole] = this.operands.exprsIn(value);
    const loop = kind === "for" || kind === "while" ? whole : undefined;
    const steps = this.stepsIn(value);
    const touched = steps.flatMap((step) => {
      const isNested = inner.some((block) => within(step.span, block));
      const direct = originOf(step);
      const origin = direct === "seen" ? direct : loop ? "loop" : isNested ? "nested" : direct;
      const swept = loop ? this.operands.sweptBy(step, loop) : [];
      return [...reasons(swept, origin), ...this.reasonsOf(step, value, origin)];
    });
    const isFresh = steps.some((step) => originOf(step) !== "seen");
    const bound = this.operands.boundIn({ start: statement.start, end: value.start });
    return [...touched, ...reasons(bound, isFresh ? "written" : "seen")];
  }

  private stepsIn(range: Range): Expr[] {
    return this.operands.exprsIn(range).filter(({ kind }) => STEPS.has(kind));
  }

  private reasonsOf(step: Expr, hidden: Range, origin: Origin): Reason[] {
    const cells = reasons(this.operands.touchedBy(step, hidden), origin);
    if (step.kind === "assign") return cells;
    const acquires =
      step.kind === "operation"
        ? step.mode === "atomic" && ["read", "cas", "faa"].includes(step.operation)
        : step.kind === "call" && this.catalog.decl(step.id).kind === "fn";
    return [...cells, { origin }, ...(acquires ? reasons(this.operands.inReach(), "acquired") : [])];
  }

  private propose(gap: Gap, all: Reason[], following?: Statement): void {
    const head = {
      kind: "proposed",
      owner: this.decl.id,
      original: ABSENT,
      gap,
      strongest: this.strongest,
    } as const;
    const best = (some: Reason[]): Origin =>
      ORIGINS.findLast((o) => some.some((r) => r.origin === o)) ?? "seen";
    for (const operand of new Set(all.flatMap((reason) => reason.operand ?? []))) {
      const origin = best(all.filter((reason) => reason.operand === operand));
      this.slots.push({ ...head, operation: "flush", operand, origin });
    }
    // A fence that comes next does as well, and so does the one that is proposed after a flush that comes next.
    if (all.length > 0 && !(following && this.orderingOf(following) && following.closed))
      this.slots.push({ ...head, operation: "fence", origin: best(all) === "seen" ? "seen" : "written" });
  }
}

function isAtomic(steps: readonly Step[]): boolean {
  return steps.some((step) => {
    if (step.kind === "body") return step.atomic;
    return isAtomic(step.kind === "if" ? [...step.then, ...step.else] : "steps" in step ? step.steps : []);
  });
}

function gapAfter({ start, end, next }: Statement, follows: Gap["follows"]): Gap {
  return { anchor: { start, end }, next, follows };
}

function originOf(step: Expr): Origin {
  if (step.kind === "operation") return step.operation === "read" ? "seen" : "written";
  return step.kind === "newArray" || step.kind === "flushRange" ? "written" : "nested";
}
