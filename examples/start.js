// The resonances of a pipe with a nearly absorbing end. They are k/2 + 1/4 + i·atanh(1/χ)/2π.
// This and the acoustic, beam, butterfly, string and waveguide examples come from Colbrook and
// Townsend, "Avoiding discretization issues for nonlinear eigenvalue problems".
import { complex, operatorEig } from 'resolvent';

const pipe = (chi) => ({
  domain: [0, 1],
  equations: ["u'' + (2*pi*lambda)^2*u = 0"],
  boundary: ['u(0) = 0', "chi*u'(1) + 2*pi*i*lambda*u(1) = 0"],
  parameters: { chi },
});
const region = { re: [0, 2], im: [0, 1] };

const { values, residuals } = operatorEig(pipe(1.0001), { region });
values.forEach((value, j) =>
  console.log(`${complex.format(value, 11)}   residual ${residuals[j].toExponential(0)}`),
);
console.log(
  `A perfectly absorbing end leaves ${operatorEig(pipe(1), { region }).values.length} resonances.`,
);
