// A string whose end carries a mass on a spring. The condition has a pole at 1, which is no eigenvalue.
import { operatorEig } from 'resolvent';

const { values, conditions } = operatorEig(
  {
    domain: [0, 1],
    equations: ["-u'' = lambda*u"],
    boundary: ['u(0) = 0', "u'(1) + lambda*kappa*M/(lambda - kappa)*u(1) = 0"],
    parameters: { kappa: 1, M: 1 },
  },
  { region: { center: 100, radius: 110 } },
);
values.forEach(({ re }, j) => console.log(`${re}   condition ${conditions[j].toPrecision(3)}`));
