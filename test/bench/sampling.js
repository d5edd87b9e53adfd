export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

/** Returns the milliseconds that `action` takes. Its result is passed to `check`, which is not timed. */
export async function timed(action, check) {
  const start = performance.now();
  const result = await action();
  const elapsed = performance.now() - start;
  check(result);
  return elapsed;
}

/**
 * Measures each contender in turn, `runs` times over, so that a busy spell on the machine hits them all. A first
 * turn warms the caches and is not counted. `measure` returns a number or a list for each metric; the result has
 * their medians, by contender.
 */
export async function turnAbout(contenders, runs, measure) {
  const samples = Object.fromEntries(contenders.map((contender) => [contender, []]));
  for (let run = 0; run <= runs; run++) {
    for (const contender of contenders) {
      const sample = await measure(contender, { warmUp: run === 0 });
      if (run > 0) samples[contender].push(sample);
    }
  }
  return Object.fromEntries(contenders.map((contender) => [contender, medians(samples[contender])]));
}

function medians(samples) {
  const metrics = Object.keys(samples[0]);
  return Object.fromEntries(metrics.map((metric) => [metric, median(samples.flatMap((sample) => sample[metric]))]));
}
