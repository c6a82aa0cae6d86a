import { medianRatio, peakGigabytes, spirea, type Benchmark, type Figure } from "./measure.js";

const SPIN_LOCK = "bench/programs/explore/spin_lock.spr";

function exploration(
  name: string,
  work: string,
  path: string,
  floors: number,
  { gigabytes, model }: { gigabytes?: number; model?: string } = {},
): Benchmark {
  const args = ["explore", "--timeout", "600", ...(model ? ["--model", model] : []), path];
  return {
    name,
    async measure(runs): Promise<Figure[]> {
      const value = await medianRatio(
        floors > 10 ? Math.min(runs, 3) : runs,
        () => spirea(args).milliseconds,
      );
      const time = { work: `Exploring ${work}`, value, unit: "floors", atMost: floors };
      if (gigabytes === undefined) return [time];
      return [
        time,
        { work: "The same, peak memory", value: peakGigabytes(args), unit: "GB", atMost: gigabytes },
      ];
    },
  };
}

function volatile(name: string, work: string, floors: number): Benchmark {
  const [path, model] = [`bench/programs/explore/${name}.spr`, "release_acquire"];
  return exploration(`explore/${name}`, `${work}, under \`${model}\``, path, floors, { model });
}

function reduction(): Figure[] {
  const states = (...flags: string[]): number => {
    const args = ["explore", "--json", "--timeout", "600", "--max-states", "100000000", ...flags, SPIN_LOCK];
    return (JSON.parse(spirea(args).stdout) as { files: [{ states: number }] }).files[0].states;
  };
  const value = states("--no-reduce") / states();
  return [
    {
      work: "States of that spin lock with `--no-reduce`, against those without",
      value,
      unit: "times",
      atLeast: 10,
    },
  ];
}

export const EXPLORE: Benchmark[] = [
  exploration("explore/spin_lock", "four threads through a spin lock, with crashes", SPIN_LOCK, 4),
  { name: "explore/reduction", measure: reduction },
  exploration(
    "explore/treiber_stack",
    "a durable Treiber stack with its recovery",
    "bench/programs/explore/treiber_stack.spr",
    10,
    { gigabytes: 1 },
  ),
  exploration(
    "explore/durable_queue",
    "the durable queue for linearizability",
    "examples/linearizability/durable_queue.spr",
    8,
    { gigabytes: 2 },
  ),
  volatile("store_buffering", "store buffering in a ring of nine threads", 3),
  volatile("treiber_retries", "four threads that push and pop on a Treiber stack", 9),
  volatile("ticket_lock", "twelve threads through a ticket lock", 3),
];
