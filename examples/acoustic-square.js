// Sound in a unit square with one absorbing side. Each transverse mode sin(mπy) gives an equation in x.
import { complex, operatorEig } from 'resolvent';

for (const m of [1, 2, 3]) {
  const { values } = operatorEig(
    {
      domain: [0, 1],
      equations: ["u'' + ((2*pi*lambda)^2 - (m*pi)^2)*u = 0"],
      boundary: ['u(0) = 0', "u'(1) + 2*pi*i*lambda*u(1) = 0"],
      parameters: { m },
    },
    { region: { re: [0.1, 2], im: [0, 0.6] } },
  );
  console.log(`m = ${m}: ${values.map((value) => complex.format(value, 10)).join(',  ')}`);
}
