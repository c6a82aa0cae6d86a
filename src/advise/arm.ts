// On ARM a flush can run ahead of an earlier acquiring read of another cell, unless a barrier lies between
// them. The `persistent` model always orders the two, so it finds such a fence needless.
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import type { Expr, ExprOf } from "../typed/expr.js";
import type { FunctionDecl } from "../typed/program.js";
import { Catalog } from "../verifier/program/catalog.js";
import { reachableFrom } from "../verifier/program/dependencies.js";
import { eachExpr } from "../verifier/program/tree.js";
import { within } from "./operands.js";
import { ABSENT, strengthIn, type Plan } from "./slots.js";
import type { Subject } from "./trials.js";

/** One way to have come here since the last fence that stays. */
interface Acquired {
  /** The text of the cell that was read, or of one written since: a flush of that cell does keep its place. */
  ordered: readonly string[];
  /** The last removed fence on the way. */
  fence?: Expr;
}

type Paths = readonly Acquired[];

const UNKNOWN_CELL: Paths = [{ ordered: [] }];
const MOST_TURNS = 3;

/** Paths that have passed the same fence count as one, which has what they have in common. */
function merged(...all: Paths[]): Paths {
  const byFence = new Map<Expr | undefined, Acquired>();
  for (const path of all.flat()) {
    const other = byFence.get(path.fence);
    const ordered = path.ordered.filter((cell) => other?.ordered.includes(cell) ?? true);
    byFence.set(path.fence, { ...path, ordered });
  }
  return [...byFence.values()];
}

function partsOf(expr: Expr): Expr[] {
  const parts: Expr[] = [];
  eachExpr(expr, (part) => part === expr || (parts.push(part), false));
  return parts;
}

class Flow {
  /** Each removed fence that ARM may need, with a flush that it held back. */
  readonly found = new Map<Expr, Span>();
  private readonly calls = new Map<string, Paths>();
  private readonly catalog: Catalog;
  /** The paths that have left the function, and the loop, that are being followed. */
  private left = { return: [] as Paths, loop: [] as Paths };

  constructor(
    private readonly subject: Subject,
    private readonly plan: Plan,
  ) {
    this.catalog = Catalog.of(subject.program);
  }

  function(decl: FunctionDecl, before: Paths): Paths {
    const key = JSON.stringify([decl.id, before.map(({ ordered, fence }) => [ordered, fence?.span.start])]);
    const known = this.calls.get(key);
    if (known) return known;
    this.calls.set(key, before);
    const outer = this.left;
    this.left = { return: [], loop: [] };
    const after = merged(this.after(decl.body, before), this.left.return);
    this.left = outer;
    this.calls.set(key, after);
    return after;
  }

  private isRemoved({ span }: Expr): boolean {
    const { slots, program } = this.subject;
    return slots.some(
      (slot) =>
        slot.kind === "existing" &&
        span.file === program.root &&
        within(span, slot) &&
        strengthIn(this.plan, slot) === ABSENT,
    );
  }

  private after(expr: Expr, before: Paths): Paths {
    const through = (parts: Expr[], from = before): Paths =>
      parts.reduce((paths, part) => this.after(part, paths), from);
    switch (expr.kind) {
      case "ghost":
        return before;
      case "if":
      case "match": {
        const start = through([expr.kind === "if" ? expr.condition : expr.subject]);
        const arms = expr.kind === "if" ? [expr.then, expr.else] : expr.arms.map(({ body }) => body);
        return merged(...arms.map((arm) => this.after(arm, start)));
      }
      case "while":
        return this.loop([expr.condition], expr.body, before);
      case "for":
        return this.loop([], expr.body, through([expr.from, expr.to]));
      case "break":
      case "continue":
        this.left.loop = merged(this.left.loop, before);
        return [];
      case "return":
        this.left.return = merged(through([expr.value]), this.left.return);
        return [];
      case "fork":
        this.after(expr.thread.body, before);
        return before;
      case "par":
        for (const { body } of expr.threads) this.after(body, before);
        return UNKNOWN_CELL;
      case "closure":
        this.after(expr.body, merged(before, UNKNOWN_CELL));
        return before;
      case "call": {
        const callee = this.catalog.function(expr.id);
        return callee.kind === "fn" ? this.function(callee, through(expr.args)) : through(expr.args);
      }
      case "flushRange":
        return this.flush(expr, "", through(partsOf(expr)));
      case "operation":
        return this.operation(expr, through(expr.args));
      default:
        return through(partsOf(expr));
    }
  }

  private loop(head: Expr[], body: Expr, before: Paths): Paths {
    const outer = this.left.loop;
    let paths = before;
    for (let turn = 0; turn < MOST_TURNS; turn++) {
      this.left.loop = [];
      const entered = head.reduce((so, part) => this.after(part, so), paths);
      paths = merged(entered, this.after(body, entered), this.left.loop);
    }
    this.left.loop = outer;
    return paths;
  }

  private operation(expr: ExprOf<"operation">, before: Paths): Paths {
    const [target] = expr.args;
    const cell = target ? this.catalog.text(target.span) : "";
    switch (expr.operation) {
      case "fence":
      case "fence_sync":
        return this.isRemoved(expr)
          ? merged(
              before,
              before.map((path) => ({ ...path, fence: expr })),
            )
          : [];
      case "flush":
        return this.flush(expr, cell, before);
      case "write":
        return before.map((path) => ({ ...path, ordered: [...new Set([...path.ordered, cell])].sort() }));
      case "read":
      case "cas":
      case "faa":
        return expr.mode === "atomic" ? merged(before, [{ ordered: [cell] }]) : before;
      default:
        return before;
    }
  }

  private flush(expr: Expr, cell: string, before: Paths): Paths {
    for (const { ordered, fence } of this.isRemoved(expr) ? [] : before)
      if (fence && !ordered.includes(cell) && !this.found.has(fence)) this.found.set(fence, expr.span);
    return before;
  }
}

/** A warning for each fence that the plan removes from between an acquiring read and a flush. */
export function armWarnings(subject: Subject, plan: Plan): Diagnostic[] {
  const { program } = subject;
  if (program.table.model !== "persistent") return [];
  const flow = new Flow(subject, plan);
  const code = program.decls.filter((decl): decl is FunctionDecl => "inline" in decl);
  const entries = code.filter(({ kind }) => kind === "main" || kind === "recover");
  const run = reachableFrom(Catalog.of(program), entries);
  for (const entry of entries) flow.function(entry, []);
  // Whoever calls any other function may have just acquired.
  for (const decl of code)
    if (decl.kind === "fn" && !run.has(decl.id) && decl.span.file === program.root)
      flow.function(decl, UNKNOWN_CELL);
  return [...flow.found].map(([{ span }, flush]) => ({
    severity: "warning",
    code: "advise.arm",
    message: "on ARM, keep this fence: without it a flush can run ahead of the acquiring read before it",
    span,
    related: [{ span: flush, message: "this flush may then miss another thread's write" }],
    help: ["the advice to remove it holds of the model and of x86, which order the two anyway"],
  }));
}
