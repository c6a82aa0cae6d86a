// Every client within the bounds: each idle thread may make any call, also after a recovery.
//
// The first thread runs the constructor, or the recovery, and then only waits. Under a weak model it
// is where clients synchronise: a response releases to it, and an invocation has acquired from it.
import { type Control, start } from "../explorer/machine/run.js";
import type { MemoryModel } from "../explorer/memory/models.js";
import { acquire, allViews, caughtUp, sameView } from "../explorer/memory/view.js";
import { failing } from "../explorer/semantics/access.js";
import type { Booted } from "../explorer/semantics/boot.js";
import {
  type Driver,
  type Event,
  inPhase,
  moved,
  newThread,
  observed,
  type State,
  type Step,
  type Thread,
} from "../explorer/semantics/state.js";
import { at, UNIT_VALUE, type Value } from "../explorer/values/value.js";
import type { FunctionDecl } from "../typed/program.js";
import type { DeclaredObject } from "./declaration.js";
import type { Monitor } from "./monitor.js";
import { type ClientBounds, type Criterion, CRITERION_WORDS } from "./options.js";
import type { Call } from "./specification.js";

export const VIOLATION = "history.unexplained";

/** Past the first three, a phase is `FIRST_CLIENT + client * (calls + 1) + activity`: 0 if idle, else 1 + its call. */
const [CONSTRUCTING, RECOVERING, WAITING, FIRST_CLIENT] = [1, 2, 3, 4];
const IDLE: Control = { kind: "done", value: UNIT_VALUE };

export interface Setting {
  booted: Booted;
  object: DeclaredObject;
  calls: Call[];
  monitor: Monitor;
  model: MemoryModel;
  criterion: Criterion;
  bounds: ClientBounds;
  /** If so, of interchangeable idle threads only the first makes calls. */
  reduce: boolean;
}

export class Clients implements Driver {
  readonly initial: State;
  private readonly weak: boolean;
  private readonly stride: number;
  private readonly anonymous: boolean;

  constructor(private readonly setting: Setting) {
    const { booted, object, bounds, model, monitor, calls, reduce } = setting;
    this.weak = model.weak(false);
    this.stride = calls.length + 1;
    this.anonymous = reduce && object.operations.every(({ takesThread }) => !takesThread);
    const threadNumbers = object.construct?.params.map(() => bounds.threads * (bounds.crashes + 1)) ?? [];
    const constructor = newThread("constructor", this.begin(object.construct, threadNumbers), CONSTRUCTING);
    this.initial = { ...booted.state, threads: [constructor], observer: monitor.start };
  }

  private begin(decl: FunctionDecl | undefined, args: Value[]): Control {
    const { library } = this.setting.booted;
    return decl ? start(library, library.function(decl.id), args) : IDLE;
  }

  private handle({ root }: State): Value[] {
    return this.setting.object.hasHandle ? [root] : [];
  }

  /** Which of the clients that run at once it is. */
  clientOf({ phase }: Thread): number {
    return Math.floor((phase - FIRST_CLIENT) / this.stride);
  }

  private isIdle({ phase }: Thread): boolean {
    return phase >= FIRST_CLIENT && (phase - FIRST_CLIENT) % this.stride === 0;
  }

  /** A constructor or a recovery has to finish, and so has an operation that its specification lets. */
  mayRest({ threads, observer }: State): boolean {
    const starting = threads.some(({ phase }) => phase === CONSTRUCTING || phase === RECOVERING);
    return !starting && this.setting.monitor.blocksAll(observer);
  }

  covers(observer: number, other: number): boolean {
    return this.setting.reduce && this.setting.monitor.isStricter(observer, other);
  }

  mayCrash(state: State): boolean {
    return this.crashesAhead(state) && state.threads.every(({ phase }) => phase !== CONSTRUCTING);
  }

  /** A crash that no operation follows could change no result. */
  crashesAhead({ observer }: State): boolean {
    const { monitor, bounds } = this.setting;
    const { crashes, operations } = monitor.summary(observer);
    return crashes < bounds.crashes && operations < bounds.operations;
  }

  restart(state: State): State {
    const { object, monitor } = this.setting;
    const recovery = newThread("recovery", this.begin(object.recovery, this.handle(state)), RECOVERING);
    return observed(state, [recovery], monitor.next(state.observer, { kind: "crash" }));
  }

  finish(state: State, index: number, value: Value): Step[] {
    const thread = at(state.threads, index);
    if (thread.phase < FIRST_CLIENT) return [this.launch(state, index, value)];
    return this.isIdle(thread) ? this.invocations(state, index) : [this.response(state, index, value)];
  }

  /** Idle clients leave once the history has all its operations. */
  private with(state: State, threads: readonly Thread[], observer: number): State {
    const { monitor, bounds } = this.setting;
    const full = monitor.summary(observer).operations >= bounds.operations;
    return observed(state, full ? threads.filter((thread) => !this.isIdle(thread)) : threads, observer);
  }

  /** No two threads of a history share a number, whatever crashes lie between them. */
  private numberOf({ observer }: State, client: number): number {
    return this.setting.monitor.summary(observer).crashes * this.setting.bounds.threads + client;
  }

  private launch(state: State, index: number, value: Value): Step {
    const first = at(state.threads, index);
    const clients = Array.from({ length: this.setting.bounds.threads }, (_, client) =>
      newThread(
        `thread ${this.numberOf(state, client)}`,
        IDLE,
        FIRST_CLIENT + client * this.stride,
        caughtUp(first.views),
      ),
    );
    const constructed = first.phase === CONSTRUCTING;
    const threads = [
      ...state.threads.with(index, inPhase({ ...first, waiting: 1 }, IDLE, WAITING)),
      ...clients,
    ];
    const next = this.with(constructed ? { ...state, root: value } : state, threads, state.observer);
    return { state: next, choice: 0, mover: "none", event: { kind: "silent" }, shows: constructed };
  }

  private hasIdleTwin({ threads }: State, index: number): boolean {
    const own = allViews(at(threads, index).views);
    const alike = ({ views }: Thread): boolean => {
      const other = allViews(views);
      return (
        !this.weak || (other.length === own.length && other.every((view, i) => sameView(view, at(own, i))))
      );
    };
    return this.anonymous && threads.slice(0, index).some((other) => this.isIdle(other) && alike(other));
  }

  private invocations(state: State, index: number): Step[] {
    if (this.hasIdleTwin(state, index)) return [];
    const thread = at(state.threads, index);
    const client = this.clientOf(thread);
    return this.setting.calls.map(({ operation, args, text }, call) => {
      const number = operation.takesThread ? [this.numberOf(state, client)] : [];
      const control = this.begin(operation.code, [...this.handle(state), ...number, ...args]);
      const threads = state.threads.with(index, inPhase(thread, control, thread.phase + 1 + call));
      const observer = this.setting.monitor.next(state.observer, { kind: "invoke", thread: client, call });
      const event: Event = { kind: "invoke", span: operation.code.nameSpan, text };
      // A later invocation leaves fewer orders. Under a weak model it also leaves fewer stale reads.
      const mover = this.weak ? "none" : "right";
      return { state: this.with(state, threads, observer), choice: call, mover, event, narrows: true };
    });
  }

  private response(state: State, index: number, result: Value): Step {
    const { monitor, calls, criterion, object } = this.setting;
    const thread = at(state.threads, index);
    const activity = (thread.phase - FIRST_CLIENT) % this.stride;
    const span = at(calls, activity - 1).operation.code.nameSpan;
    const event: Event = { kind: "respond", span, value: result };
    const observer = monitor.next(state.observer, { kind: "respond", thread: this.clientOf(thread), result });
    if (monitor.summary(observer).explanations.length === 0) {
      const message = `\`${object.name}\` is not ${CRITERION_WORDS[criterion]}: no order of its operations explains this result`;
      return { ...failing(state, { code: VIOLATION, message, span }), event };
    }
    const threads = state.threads.with(index, inPhase(thread, IDLE, thread.phase - activity));
    const next = this.with(state, this.weak ? this.synchronised(threads, thread) : threads, observer);
    return { state: next, choice: 0, mover: this.weak ? "none" : "left", event, shows: true };
  }

  private synchronised(threads: readonly Thread[], { views }: Thread): Thread[] {
    const first = threads.find(({ phase }) => phase === WAITING) as Thread;
    const shared = acquire(first.views, caughtUp(views).store, views.flush);
    return threads.map((thread) => {
      if (thread === first) return moved(thread, thread.control, shared);
      return this.isIdle(thread)
        ? moved(thread, IDLE, acquire(thread.views, shared.store, shared.buffer))
        : thread;
    });
  }
}
