import { loadZ3Sessions } from "../../src/solver/z3.js";

export async function loadZ3() {
  return (await loadZ3Sessions())();
}
