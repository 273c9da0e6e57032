// Pseudospectra of a quartic problem in the shift on all the integers, drawn in characters.
import { pseudospectra } from 'resolvent';

const { sigmaMin } = pseudospectra(
  {
    diagonals: { '-1': 'even + odd', 0: '0.8i/6 - 0.2*lambda^2', 1: 'even - odd' },
    indices: 'integer',
    parameters: { even: '0.2i/6 + 0.1*lambda^2', odd: '1.3*lambda + lambda^3' },
  },
  { region: { center: 0, radius: 1.5 }, grid: [49, 25], basisSize: 100 },
);
const shade = (value) => (value < 0.1 ? '#' : value < 0.2 ? '+' : value < 0.4 ? '.' : ' ');
for (const row of sigmaMin.toReversed()) console.log(row.map(shade).join(''));
