// The wavenumber of a wave of given frequency in plane Poiseuille flow. It enters to the fourth power.
import { complex, operatorEig } from 'resolvent';

for (const omega of [0.264002, 0.26943]) {
  const { values } = operatorEig(
    {
      variable: 'y',
      eigenvalue: 'a',
      domain: [-1, 1],
      equations: ["(u'''' - 2*a^2*u'' + a^4*u)/R = i*((a*U - omega)*(u'' - a^2*u) - a*U''*u)"],
      boundary: ['u(-1) = 0', "u'(-1) = 0", 'u(1) = 0', "u'(1) = 0"],
      parameters: { R: 5772.22, omega, U: '1 - y^2' },
    },
    { region: { center: 1, radius: 0.06 } },
  );
  console.log(`ω = ${omega}: ${values.map((value) => complex.format(value, 10)).join(', ')}`);
}
