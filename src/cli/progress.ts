import type { Tally } from '../jobs/runs/run.js';
import { showProgress, showStatus } from './output.js';

/** A terminal has one line rewritten often. A log gets a new line now and then. */
const [TERMINAL_MS, FIRST_LOG_MS, LAST_LOG_MS] = [100, 2000, 60_000];

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function tallyPrinter(): (tally: Tally) => void {
  let [start, shown] = [0, 0];
  return ({ done, failed, total, progress }) => {
    if (progress) return showProgress(progress);
    if (done === 0) {
      start = performance.now();
      return showStatus(`0 of ${total} done`);
    }
    const elapsed = performance.now() - start;
    const { isTTY } = process.stderr;
    const pause = isTTY ? TERMINAL_MS : Math.min(LAST_LOG_MS, Math.max(FIRST_LOG_MS, shown));
    if (elapsed - shown < pause || done === total) return;
    shown = elapsed;
    const left = duration(((elapsed / done) * (total - done)) / 1000);
    const line = `${done} of ${total} done${failed ? `, ${failed} failed` : ''}, about ${left} left`;
    if (isTTY) showStatus(line);
    else process.stderr.write(`${line}\n`);
  };
}
