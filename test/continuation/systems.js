// Systems that several tests share.
import { range } from '../support.js';

export const ROSSLER = {
  equations: ["x' = -y - z", "y' = x + a*y", "z' = 2 + z*(x - 4)"],
  parameters: { a: 0.05 },
};

export const LORENZ = {
  equations: ["x' = 10*(y - x)", "y' = lambda*x - y - x*z", "z' = x*y - mu*z"],
  parameters: { lambda: 13, mu: 8 / 3 },
};

/** The normal form of a Bogdanov–Takens point: folds at p = 0, Hopf points at p = −q². */
export const takens = (p = 0, q = 0) => ({
  equations: ["x' = y", "y' = p + q*y + x^2 + x*y"],
  parameters: { p, q },
});

/** A Galerkin model of Kuramoto–Sivashinsky in sin x, …, sin(modes·x). */
export function kuramotoSivashinsky(modes, alpha) {
  const equations = range(modes, 1).map((k) => {
    const sums = range(k - 1, 1).map((j) => ` - u${j}*u${k - j}/4`);
    const differences = range(modes - k, 1).map((j) => ` + u${j}*u${j + k}/2`);
    const products = [...sums, ...differences].join('');
    return `u${k}' = (alpha*${k ** 2} - ${4 * k ** 4})*u${k} + alpha*${k}*(0${products})`;
  });
  return { equations, parameters: { alpha } };
}

export const typesOf = (branch) => branch.special.map(({ type }) => type);
export const reasonsOf = (branch) => branch.ends.map(({ reason }) => reason);
export const pointAt = (branch, name, value) =>
  branch.points.find(({ parameters }) => parameters[name] === value);
