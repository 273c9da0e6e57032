// Runs a group of drivers under fence.c: node fenced-run.js <group> <side> <order>…
import { writeSync } from 'node:fs';
import * as drivers from './drivers.js';

const [group, side, ...orders] = process.argv.slice(2);
for (const n of orders.map(Number)) {
  for (const field of ['real', 'complex']) {
    process.env.FENCE = side;
    const inputs = drivers.inputsOf(n, field);
    for (const [name, run] of Object.entries(drivers[group])) {
      // After a crash, the last line says where.
      writeSync(1, `${name} ${field} ${n}\n`);
      run(inputs);
    }
    delete process.env.FENCE;
    // Frees the arrays, which checks their canaries.
    globalThis.gc();
  }
}
