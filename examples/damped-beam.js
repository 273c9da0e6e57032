// A simply supported beam with a damper in the middle. Modes with a node there are undamped.
import { complex, operatorEig } from 'resolvent';

const { values } = operatorEig(
  {
    domain: [0, 0.5, 1],
    equations: ["u'''' = alpha*lambda^2*u"],
    boundary: [
      'u(0) = 0',
      "u''(0) = 0",
      'u(1) = 0',
      "u''(1) = 0",
      "u'''(0.5+) - u'''(0.5-) = beta*lambda*u(0.5)",
    ],
    parameters: { alpha: -0.018486857142857, beta: -0.137142857142857 },
  },
  { region: { re: [-15, 5], im: [0, 5000] } },
);
for (const value of values) console.log(complex.format(value, 12));
