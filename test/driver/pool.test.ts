import type { Worker } from "node:worker_threads";
import { memoryStore } from "../../src/cache/store.js";
import { Pool } from "../../src/driver/pool.js";
import { builtCli } from "../support/cli.js";
import { GOOD, SLOW } from "../support/programs.js";
import { errorsOf, loadSource, verifySource } from "../support/verify.js";

const executor = new Pool(1);
const workers: Worker[] = [];

beforeAll(() => {
  builtCli();
  const threads = jest.requireActual("node:worker_threads");
  const { postMessage } = threads.Worker.prototype;
  jest.spyOn(threads.Worker.prototype, "postMessage").mockImplementation(function (this: Worker, ...args) {
    workers.push(this);
    return postMessage.apply(this, args);
  });
});
afterAll(() => {
  executor.close();
  jest.restoreAllMocks();
});

test("a time-out is unknown, has its place, is not cached, and spares the other declarations", async () => {
  const unitStore = memoryStore();
  for (const cached of [false, true]) {
    const result = await verifySource(`${SLOW}fn idle() ensures true {}`, {
      executor,
      timeout: 1,
      unitStore,
    });
    expect(result.status).toBe("unknown");
    expect(errorsOf(result)).toEqual(["4:limit.time"]);
    expect(result.units).toMatchObject([
      { status: "unknown", cached: false },
      { status: "verified", cached },
    ]);
  }
});

test("a worker that dies is a fault, and the next task gets a new one", async () => {
  setTimeout(() => workers.at(-1).terminate(), 200);
  const outcome = await executor.run(
    "unit",
    loadSource(SLOW).program,
    { unitId: "pigeons", disabledRules: [] },
    {},
  );
  expect(outcome).toMatchObject({ kind: "fault", message: "the worker thread stopped" });
  expect((await verifySource(GOOD, { executor })).status).toBe("verified");
});

test("an abort stops a query that is stuck, and the tasks that wait behind it", async () => {
  const controller = new AbortController();
  setTimeout(() => controller.abort(new Error("stale")), 200);
  await expect(verifySource(SLOW + GOOD, { executor, signal: controller.signal })).rejects.toThrow("stale");
  expect((await verifySource(GOOD, { executor })).status).toBe("verified");
});

test("an exception in the engine is a fault", async () => {
  const outcome = await executor.run(
    "unit",
    loadSource(GOOD).program,
    { unitId: "nothing", disabledRules: [] },
    {},
  );
  expect(outcome.kind).toBe("fault");
});
