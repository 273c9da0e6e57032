// Draws the figures of the README into docs/figures, under the working directory.
import { mkdirSync, writeFileSync } from 'node:fs';
import { continueCycle, continueEquilibrium, eig, hill, pseudospectra } from 'resolvent';
import { plotBands, plotBranch, plotPseudospectra } from 'resolvent/plot';

function save(name, svg) {
  mkdirSync('docs/figures', { recursive: true });
  writeFileSync(`docs/figures/${name}.svg`, svg);
  console.log(`docs/figures/${name}.svg`);
}

const size = { width: 460, height: 340 };

// The Grcar matrix has −1 below its diagonal, and 1 on it and on the three above.
const indices = [...Array(40).keys()];
const grcar = indices.map((i) => indices.map((j) => (j === i - 1 ? -1 : +(j >= i && j <= i + 3))));
const grid = pseudospectra(grcar, { region: { re: [-1.5, 3.5], im: [-3.5, 3.5] }, grid: [70, 90] });
const levels = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5];
save(
  'pseudospectra',
  plotPseudospectra(grid, { ...size, levels, values: eig(grcar), title: 'Grcar matrix' }),
);

const mathieu = hill({ period: 'pi', equations: ["-u'' + 2*cos(2*x)*u = lambda*u"] });
save('bands', plotBands(mathieu, { ...size, k: 3, title: 'Mathieu bands' }));

const neuron = {
  equations: ["v' = v - v^3/3 - w + I", "w' = 0.5*(v + 0.7 - 0.8*w)"],
  parameters: { I: 0 },
};
const along = { free: 'I', range: [0, 1.75] };
const rest = continueEquilibrium(neuron, { ...along, start: [-1.2, -0.6] });
const spikes = continueCycle(neuron, { ...along, from: rest.special[0] });
save('branch', plotBranch([rest, spikes], { ...size, yLabel: 'v', title: 'FitzHugh–Nagumo' }));
