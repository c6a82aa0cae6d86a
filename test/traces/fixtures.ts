import { exploreFile } from "../../src/linearizability/explore-file.js";
import type { ReportFile } from "../../src/traces/html.js";
import { load } from "../explorer/support.js";

export const MESSAGE = `global x: ref<int> = 0;
global y: atomic<int> = 0;
global z: ref<int> = 0;
main {
  par {
    x := 1; /* </div><script>document.title = "run"</script> \u001b[2J */
    flush x;
    fence;
    y := 1;
  } and {
    if !y == 1 { z := 1; }
  }
}
recover { if !z == 1 { assert !x == 1; } }
`;

export const LOST_PUSH = "examples/linearizability/broken/treiber_stack_durable.spr";

export function explored(text: string | undefined, path?: string): ReportFile {
  const program = load(text, path);
  return { ...exploreFile(program), path: program.root, sources: program.files };
}
