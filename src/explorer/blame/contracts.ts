// Drivers that also evaluate contracts: at calls, at the end of a function, and after each crash.
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Expr } from "../../typed/expr.js";
import type { FunctionDecl } from "../../typed/program.js";
import { type Control, start } from "../machine/run.js";
import { placeOf } from "../search/search.js";
import { failing } from "../semantics/access.js";
import { type Booted, entryPoint } from "../semantics/boot.js";
import { type Driver, evolved, newThread, type State, type Step, type Thread } from "../semantics/state.js";
import { decisions } from "../semantics/step.js";
import { bindAll, type Scope } from "../values/evaluate.js";
import { at, UNIT_VALUE, type Value } from "../values/value.js";
import { judge, type World } from "./judge.js";

const [RUNNING, RECOVERING, FIRST_CRASH, LATER_CRASH] = [1, 2, 3, 4];
const NOTHING: Control = { kind: "done", value: UNIT_VALUE };

/** Clauses that hold together, and what it means if they do not. */
interface Check {
  clauses: readonly Expr[];
  code: string;
  message: string;
  scope: Scope;
  beforeCrash?: boolean;
  during?: string | undefined;
}

export interface Subject {
  /** `main`, or the function that is run on its own. */
  decl: FunctionDecl | undefined;
  recover: FunctionDecl | undefined;
  /** The parameters and the `given` variables. */
  scope: Scope;
  state: State;
}

export class ContractDriver implements Driver {
  readonly initial: State;
  /** The clauses that were, at least once, neither shown nor refuted. */
  readonly unclear = new Set<Expr>();
  /** By the place of a call: whether its precondition was shown every time. */
  readonly calls = new Map<string, boolean>();

  constructor(
    private readonly booted: Booted,
    private readonly subject: Subject,
  ) {
    const { decl, scope, state } = subject;
    const args = decl?.params.map(({ id }) => scope.get(id) as Value) ?? [];
    const threads = decl
      ? [newThread(decl.name, this.begin(decl, args), RUNNING, state.threads[0]?.views)]
      : [];
    this.initial = { ...state, threads };
  }

  static closed(booted: Booted): ContractDriver {
    const { program } = booted.library;
    const [decl, recover] = [entryPoint(program, "main"), entryPoint(program, "recover")];
    return new ContractDriver(booted, { decl, recover, scope: new Map(), state: booted.state });
  }

  /** Every clause that it evaluates. */
  get clauses(): Expr[] {
    const { decl, recover } = this.subject;
    const groups = [
      decl?.contract.ensures,
      decl?.contract.crash,
      recover?.contract.requires,
      recover?.contract.ensures,
    ];
    return groups.flatMap((group) => group ?? []);
  }

  private begin({ id }: FunctionDecl, args: Value[]): Control {
    const { library } = this.booted;
    return start(library, library.function(id), args);
  }

  /** Any clause may speak of what is persisted. */
  crashesAhead(): boolean {
    return true;
  }

  mayCrash({ crashes }: State): boolean {
    const { decl, recover } = this.subject;
    return recover !== undefined || (crashes === 0 && decl !== undefined && decl.contract.crash.length > 0);
  }

  restart(state: State): State {
    const name = this.subject.recover ? "recover" : "after the crash";
    return { ...state, threads: [newThread(name, NOTHING, state.crashes === 1 ? FIRST_CRASH : LATER_CRASH)] };
  }

  private checks(phase: number, result: Value): Check[] {
    const { decl, recover, scope } = this.subject;
    if (phase === RUNNING || phase === RECOVERING) {
      const { contract, name } = (phase === RUNNING ? decl : recover) as FunctionDecl;
      const message = `this postcondition is false when \`${name}\` returns`;
      const withResult = new Map(scope).set(contract.result.id, result);
      return [{ clauses: contract.ensures, code: "run.postcondition", message, scope: withResult }];
    }
    const struck = phase === FIRST_CRASH ? decl : recover;
    const common = { code: "run.crash", scope, during: struck?.id };
    const message = (what: string): string =>
      `${what} is false after a crash of \`${struck?.name ?? "main"}\``;
    return [
      {
        ...common,
        clauses: struck?.contract.crash ?? [],
        message: message("this crash condition"),
        beforeCrash: true,
      },
      {
        ...common,
        clauses: recover?.contract.requires ?? [],
        message: message("this precondition of `recover`"),
      },
    ];
  }

  finish(state: State, index: number, result: Value): Step[] {
    const thread = at(state.threads, index);
    const failures: Step[] = [];
    for (const { clauses, code, message, scope, beforeCrash, during } of this.checks(thread.phase, result)) {
      const world: World = { memory: state.memory, views: thread.views, beforeCrash };
      const judgement = judge(this.booted.evaluator, clauses, scope, world);
      if (judgement.kind === "undecided") return decisions(state, judgement.slot);
      // With threads left running, the reduced search meets only some of the states at this point.
      if (judgement.kind === "unclear" || state.threads.length > 1)
        clauses.forEach((each) => this.unclear.add(each));
      if (judgement.kind !== "false") continue;
      const alone = clauses.find(
        (each) => judge(this.booted.evaluator, [each], scope, world).kind === "false",
      );
      const { span } = alone ?? at(clauses, 0);
      failures.push({ ...failing(state, { code, message, span, during }), choice: failures.length });
    }
    if (failures.length > 0) return failures;
    const threads = state.threads.toSpliced(index, 1, ...this.successor(thread));
    return [{ state: evolved(state, threads), choice: 0, mover: "none", event: { kind: "silent" } }];
  }

  intercept(state: State, index: number, callee: FunctionDecl, args: Value[], span: Span): Step[] {
    const { contract, params, name } = callee;
    const world = { memory: state.memory, views: at(state.threads, index).views };
    const judgement = judge(
      this.booted.evaluator,
      contract.requires,
      bindAll(params, args),
      world,
      contract.given,
    );
    if (judgement.kind === "undecided") return decisions(state, judgement.slot);
    const shown = judgement.kind === "true" && state.threads.length === 1;
    this.calls.set(placeOf(span), shown && this.calls.get(placeOf(span)) !== false);
    const message = `the precondition of \`${name}\` is false at this call`;
    return judgement.kind === "false" ? [failing(state, { code: "run.precondition", message, span })] : [];
  }

  private successor({ name, phase }: Thread): Thread[] {
    const { recover } = this.subject;
    return recover && phase >= FIRST_CRASH ? [newThread(name, this.begin(recover, []), RECOVERING)] : [];
  }
}
