export const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

/** `count` evenly spaced numbers, ends included. */
export const linspace = (from: number, to: number, count: number): number[] =>
  range(count).map((i) =>
    i > 0 && i === count - 1 ? to : from + ((to - from) * i) / (count - 1 || 1),
  );

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** Unlike a spread into Math.max, this takes lists of any length. NaN propagates. */
export function largest(values: Iterable<number>, floor = 0): number {
  let result = floor;
  for (const value of values) result = Math.max(result, value);
  return result;
}

/** The indices of `items`, by ascending key. Ties keep their order. */
export function orderBy<T>(items: readonly T[], key: (item: T) => number): number[] {
  const keys = items.map(key);
  return range(items.length).sort((a, b) => keys[a] - keys[b] || a - b);
}

export const pick = <T>(items: ArrayLike<T>, indices: readonly number[]): T[] =>
  indices.map((index) => items[index]);

export const indicesWhere = <T>(items: ArrayLike<T>, test: (item: T, index: number) => boolean) =>
  range(items.length).filter((index) => test(items[index], index));

export const binomial = (n: number, k: number): number =>
  range(k).reduce((count, j) => (count * (n - j)) / (j + 1), 1);

export const factorial = (n: number): number =>
  range(n).reduce((product, j) => product * (j + 1), 1);
