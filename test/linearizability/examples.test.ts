import { readFileSync } from "node:fs";
import { exploreFile, type FileOptions } from "../../src/linearizability/explore-file.js";
import { load } from "../explorer/support.js";

// The examples run whole, at their own bounds, with all the others. These are their variations.
function variant(name: string, change: (text: string) => string, options: FileOptions) {
  const path = `examples/linearizability/${name}.spr`;
  const text = readFileSync(path, "utf8");
  expect(change(text)).not.toBe(text);
  return exploreFile(load(change(text), path), { maxSeconds: 100, ...options });
}

function without(labels: string[]) {
  return (text: string) => text.replace(new RegExp(`^.*// (${labels.join("|")})$`, "gm"), "");
}

const TABLE = [
  ...readFileSync("docs/linearizability.md", "utf8").matchAll(/^\| ([CED]\d+) +\|[^|]+\| (.+?) +\|$/gm),
];
const labels = (pattern: RegExp) =>
  TABLE.filter(([, , outcome]) => pattern.test(outcome!)).map(([, label]) => label!);

test("the manual lists every flush of the durable queue", () => {
  const text = readFileSync("examples/linearizability/durable_queue.spr", "utf8");
  expect(labels(/./)).toEqual([...text.matchAll(/\/\/ ([CED]\d+)$/gm)].map(([, label]) => label));
});

test.each([
  ...labels(/lost cell/).map((label) => [label, "run.lost"]),
  ...labels(/not durably/).map((label) => [label, "history.unexplained"]),
])("without the flush %s the durable queue fails with %s", (label, code) => {
  const { diagnostics } = variant("durable_queue", without([label!]), { values: 1 });
  expect(diagnostics).toMatchObject([{ code }]);
});

test("the durable queue passes without all its other flushes", () => {
  expect(variant("durable_queue", without(labels(/passes/)), { operations: 3, values: 1 }).status).toBe(
    "safe",
  );
});

test("the Treiber stack is not even buffered if its sync does not wait, or a push does not fence", () => {
  const idleSync = (text: string) =>
    text.replace("sync = sync;", "sync = idle;") + "fn idle(top: atomic<ref<Node>>) { flush top; fence; }";
  const noFence = (text: string) => text.replace("flush next;\n    fence;", "flush next;");
  expect(variant("treiber_stack", idleSync, {}).diagnostics).toMatchObject([{ code: "history.unexplained" }]);
  expect(variant("treiber_stack", noFence, {}).diagnostics).toMatchObject([{ code: "run.lost" }]);
});
