/** The entry of the one bundle that the command and its worker threads share. Each side loads only its own. */

export async function runCommand(args: string[]): Promise<void> {
  await (await import("./main.js")).main(args);
}

export async function runWorker(): Promise<void> {
  (await import("../driver/worker.js")).serveTasks();
}
