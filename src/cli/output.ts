// What the commands print. Results go to standard output, and everything else to standard error.
import type { Progress, Warning } from '../core/types.js';

/** For small objects that people read too. */
export const printJson = (data: object): void => console.log(JSON.stringify(data, null, 2));

/** Columns under a heading. */
export function printTable(
  heading: string[],
  rows: string[][],
  align: 'left' | 'right' = 'right',
): void {
  const widths = heading.map((title, j) =>
    rows.reduce((width, row) => Math.max(width, row[j].length), title.length),
  );
  const padded = (cell: string, j: number) =>
    align === 'left' ? cell.padEnd(widths[j]) : cell.padStart(widths[j]);
  const lines = [heading, ...rows].map((row) => row.map(padded).join('  ').trimEnd());
  process.stdout.write(`${lines.join('\n')}\n`);
}

export function printWarnings(warnings: readonly Warning[]): void {
  for (const { code, message } of warnings) process.stderr.write(`warning ${code}: ${message}\n`);
}

/** Rewrites one line of a terminal, and is silent elsewhere. An empty text clears it. */
export function showStatus(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

export function showProgress({ stage, done, total }: Progress): void {
  showStatus(
    total === undefined || done === undefined ? `${stage}…` : `${stage}: ${done} of ${total}…`,
  );
}
