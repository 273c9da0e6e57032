// What the commands print. Results go to standard output, and everything else to standard error.
import type { Progress, Warning } from '../core/types.js';
import { jsonPieces, toJsonValue } from '../io/json.js';

export function printJson(result: object): void {
  let text = '';
  for (const piece of jsonPieces(toJsonValue(result))) {
    text += piece;
    if (text.length < 2 ** 20) continue;
    process.stdout.write(text);
    text = '';
  }
  process.stdout.write(`${text}\n`);
}

/** Right-aligned columns under a heading. */
export function printTable(heading: string[], rows: string[][]): void {
  const widths = heading.map((title, j) =>
    rows.reduce((width, row) => Math.max(width, row[j].length), title.length),
  );
  const lines = [heading, ...rows].map((row) =>
    row.map((cell, j) => cell.padStart(widths[j])).join('  '),
  );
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
  showStatus(total === undefined ? `${stage}…` : `${stage}: ${done} of ${total}…`);
}
