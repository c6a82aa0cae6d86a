import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { scratch, shell } from "../support/cli.js";
import { BAD, GOOD, SLOW } from "../support/programs.js";

const cwd = scratch({ "good.spr": GOOD, "bad.spr": BAD, "slow.spr": SLOW });
const onLinux = process.platform === "linux" ? describe : describe.skip;

onLinux("output that cannot be written", () => {
  test.each(["verify --json good.spr", "explore good.spr", "watch good.spr", "rules", "explain", "--help"])(
    "is an error with its cause: %s",
    (args) => {
      expect(shell(`spirea ${args} >/dev/full`, { cwd })).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("cannot write to standard output: no space left on device"),
      });
    },
  );

  test.each(["rules --json >out.json", "explore --report out.html good.spr"])(
    "is an error even if a part was written: %s",
    (args) => {
      expect(shell(`ulimit -f 1; spirea ${args}`, { cwd })).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^error\[file.unwritable\].*file too large/),
      });
    },
  );

  test("a reader that leaves ends `watch`, and leaves the exit code of other commands alone", () => {
    const script = `spirea explore bad.spr | true; echo "\${PIPESTATUS[0]}"; spirea watch good.spr | head -1`;
    expect(shell(script, { cwd })).toEqual({ status: 0, stdout: "1\nchecking...\n", stderr: "" });
  });

  test("a full cache costs nothing but time, and is left with no scraps", () => {
    const cache = scratch();
    expect(shell(`ulimit -f 0; spirea verify --cache-dir ${cache} good.spr`, { cwd }).status).toBe(0);
    expect(readdirSync(cache)).toEqual(["spirea-last-pruned"]);
  });
});

onLinux("under a limit on address space", () => {
  const under = (gigabytes, command) => shell(`ulimit -v ${gigabytes * 2 ** 20}; ${command}`, { cwd });

  test("2 GB is enough, even with several jobs and after a time-out", () => {
    const { status, stdout } = under(
      2,
      "spirea verify --jobs 3 --timeout 1 --format short slow.spr good.spr",
    );
    expect(stdout).toMatch(/limit.time[^]*good.spr: verified/);
    expect(status).toBe(3);
  });

  test("a caller of `verify`, whose Node we cannot start anew, is told of the limit and the flag", () => {
    const call = `require(process.env.SPIREA + "/../index.cjs").verify("good.spr").then((r) => console.log(r.text))`;
    expect(under(8, `"$NODE" -e '${call}'`).stdout).toMatch(
      /limit.memory.*limit of 8 GB on address space[^]*--disable-wasm-trap-handler[^]*: unknown/,
    );
  });
});

test("many native solvers run with no warning", () => {
  const text = Array.from({ length: 12 }, (_, i) => `fn f${i}(n: int) requires n > ${i} { assert n > 0; }`);
  const folder = scratch({ "many.spr": text.join("\n") });
  expect(shell("spirea verify --jobs 12 --solver z3 many.spr", { cwd: folder })).toMatchObject({
    status: 0,
    stderr: "",
  });
});

test("a report shows control and bidi characters as escapes", () => {
  const folder = scratch({
    "a\u202e.spr": "main { assert false; } // \u001b[2J \u0000 \u202e \u2066 \u200f\n",
  });
  shell("spirea explore --report out.html .", { cwd: folder });
  const page = readFileSync(join(folder, "out.html"), "utf8");
  expect(page).toContain("// \\u{001b}[2J \\u{0000} \\u{202e} \\u{2066} \\u{200f}");
  expect(page.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
});
