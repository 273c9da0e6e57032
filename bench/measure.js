// Times one case in this process, and prints the median, the peak memory and the answer.
import { readFileSync } from 'node:fs';
import { info } from 'resolvent';

const [file, index, side] = process.argv.slice(2);
const entry = (await import(file)).default[index];
const { setup, run } = side === 'peer' ? entry.peer : entry;
const data = await setup?.();
const times = [];
let answer, megabytes;

/** The rusage figure would include the peak of the process that spawned this one. */
function peakMegabytes() {
  const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) / 1024;
}

// Repeats stop after six seconds in all, since long runs vary little.
while (times.length < (entry.repeats ?? 3) && times.reduce((sum, time) => sum + time, 0) < 6) {
  const start = performance.now();
  answer = await run(data);
  times.push((performance.now() - start) / 1000);
  megabytes ??= peakMegabytes();
}
times.sort((a, b) => a - b);
const seconds = (times[times.length >> 1] + times[(times.length - 1) >> 1]) / 2;
const plain = (_, value) => (ArrayBuffer.isView(value) ? Array.from(value) : value);
console.log(JSON.stringify({ seconds, megabytes, answer, kernel: info().blasKernel }, plain));
