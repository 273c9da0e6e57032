// The guided modes of four layers between a substrate and air. The conditions are exact outside.
import { operatorEig } from 'resolvent';

const k = (2 * Math.PI) / 0.6328;
const [plus, minus] = [1, -1].map((sign) => (k ** 2 * (1.5 ** 2 + sign)) / 2);

const { values } = operatorEig(
  {
    domain: [0, 2],
    equations: ["u'' + k^2*(eta^2 - mu)*u = 0"],
    boundary: [
      "u'(0) + (minus/(2*lambda) - lambda)*u(0) = 0",
      "u'(2) + (minus/(2*lambda) + lambda)*u(2) = 0",
    ],
    parameters: {
      k,
      plus,
      minus,
      eta: 'if(x < 0.5, 1.66, if(x < 1, 1.6, if(x < 1.5, 1.53, 1.66)))',
      mu: '(plus + minus^2/(4*lambda^2) + lambda^2)/k^2',
    },
  },
  { region: { re: [5.8, 10], im: [-0.1, 0.1] } },
);
for (const { re } of values) {
  console.log(
    `λ = ${re}   effective index ${Math.sqrt(plus + minus ** 2 / (4 * re ** 2) + re ** 2) / k}`,
  );
}
