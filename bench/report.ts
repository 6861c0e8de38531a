/** Each contender's samples. */
export type Samples = Record<string, number[]>;

export function quantile(samples: number[] = [], share: number): number {
  const sorted = [...samples].sort((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))] ?? NaN;
}

export const median = (samples?: number[]): number => quantile(samples, 0.5);

export const mean = (samples: number[] = []): number =>
  samples.reduce((sum, sample) => sum + sample, 0) / samples.length;

/** The ratio of two means whose samples were taken in pairs, and its 95% margin of error. */
export function ratioOf(
  samples: number[] = [],
  base: number[] = [],
): { ratio: number; error: number } {
  const ratio = mean(samples) / mean(base);
  const variance = mean(samples.map((sample, at) => (sample - ratio * Number(base[at])) ** 2));
  return { ratio, error: (2 * Math.sqrt(variance / (samples.length - 1))) / mean(base) };
}

const format = (value: number): string => value.toFixed(Math.abs(value) < 101 ? 2 : 0);

function showProgress(text: string): void {
  process.stderr.write(process.stderr.isTTY ? `\r\x1b[K${text}` : text ? '.' : '\n');
}

/** Takes samples in turns, starting each round with another contender. Warm-up rounds are dropped. */
export async function interleave(
  names: string[],
  { rounds, warmUp = 0 }: { rounds: number; warmUp?: number },
  measure: (name: string) => Promise<number>,
): Promise<Samples> {
  const samples: Samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < warmUp + rounds; round++) {
    const first = round % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)]) {
      showProgress(`  round ${round + 1} of ${warmUp + rounds}: ${name}`);
      const sample = await measure(name);
      if (round >= warmUp) samples[name]?.push(sample);
    }
  }
  showProgress('');
  return samples;
}

export function printSamples(unit: string, samples: Samples): void {
  for (const [name, values] of Object.entries(samples)) {
    const spread = `${format(quantile(values, 0))} to ${format(quantile(values, 1))}`;
    const tail = values.length >= 100 ? `, 99th percentile ${format(quantile(values, 0.99))}` : '';
    console.log(
      `  ${name.padEnd(24)}${format(median(values)).padStart(8)} ${unit}  (${spread}${tail})`,
    );
  }
}

export function printTarget(
  what: string,
  value: number,
  bound: 'at least' | 'at most',
  target: number,
): void {
  const isMet = bound === 'at least' ? value >= target : value <= target;
  console.log(
    `  ${isMet ? 'met   ' : 'MISSED'} ${what}: ${format(value)} (target: ${bound} ${target})`,
  );
}
