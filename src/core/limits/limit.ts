import { readFileSync } from 'node:fs';

/** A bound on threads or bytes, and what sets it. It holds only if the amount is positive. */
export interface Limit {
  amount: number;
  source: string;
}

/** The first of the lowest limits. At least one must hold. */
export const tightest = (limits: Limit[]): Limit =>
  limits
    .filter(({ amount }) => amount > 0)
    .reduce((least, limit) => (limit.amount < least.amount ? limit : least));

/** The text of a file that the kernel provides, or none where it does not. */
export function systemFile(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
