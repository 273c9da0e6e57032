// Linearizations that the tests and benchmarks of Hill's method and the Evans function share.

export const mathieu = { period: 'pi', equations: ["-u'' + 2*cos(2*x)*u = lambda*u"] };

/** The abcd Boussinesq system about a profile (eta, w) of speed W, with transverse wavenumber rho. */
export function boussinesq([a, b, c, d], profile, period) {
  const laplace = (f) => `((${f})'' - rho^2*(${f}))`;
  const [L, K] = ['b', 'd'].map((name) => (f) => `(${name}*${laplace(f)} - ${f})`);
  const M1 = (f) => `(c*${laplace(f)} + ${f})`;
  const M2 = (f) => `(a*${laplace(f)} + (1 + eta)*${f})`;
  const isPlanar = profile.rho === undefined;
  const transverse = isPlanar ? '' : ` + i*rho*${M2('V')}`;
  const equations = [
    `lambda*${L('H')} = W*${L('H')}' + (w*H)' + ${M2('U')}'${transverse}`,
    `lambda*${K('U')} = ${M1('H')}' + W*${K('U')}' + (w*U)'`,
    `lambda*${K('V')} = i*rho*${M1('H')} + i*rho*w*U + W*${K('V')}'`,
  ];
  const size = isPlanar ? 2 : 3;
  return {
    period,
    unknowns: ['H', 'U', 'V'].slice(0, size),
    equations: equations.slice(0, size),
    parameters: { a, b, c, d, rho: 0, ...profile },
  };
}

/** The solitary wave of height eta0, with `shape` in place of sech². */
export const boussinesqWave = (eta0, shape) => ({
  eta0,
  eta: `eta0*${shape}`,
  w: 'eta*sqrt(3/(eta0 + 3))',
  W: '(3 + 2*eta0)/sqrt(3*(3 + eta0))',
  kappa: 'sqrt(2*eta0/(3*(a - b) + 2*b*(eta0 + 3)))/2',
});

export const cnoidalBoussinesq = (m) =>
  boussinesq(
    [-1 / 9, 1 / 3, -1 / 9, 2 / 9],
    { m, ...boussinesqWave(0.1, 'cn(kappa*x, m)^2') },
    '2*ellipk(m)/kappa',
  );

/** The solitary wave of u_t + (p + 1)·uᵖ·u_x + u_xxx − u_xxxxx = 0. */
export const fifthOrderKdv = (p) => ({
  domain: 'line',
  equations: ["lambda*u + (((p + 1)*power - c)*u)' + u''' - u''''' = 0"],
  parameters: {
    p,
    q: 'p^2 + 4*p + 8',
    c: '4*(p + 2)^2/q^2',
    power: '(p + 4)*(3*p + 4)*(p + 2)/(2*q^2) * sech(p*x/(2*sqrt(q)))^4',
  },
});

export const onLine = (equation, parameters) => ({
  domain: 'line',
  equations: [equation],
  parameters,
});

export const allenCahn = onLine("lambda*u = u'' + (1 - 3*tanh(x/sqrt(2))^2)*u");

/** A front of u_t = u_xx + u(1 − u)(u − a), whose limits differ. */
export const nagumo = onLine("lambda*u = u'' + c*u' + (2*(1 + a)*w - 3*w^2 - a)*u", {
  a: 0.3,
  c: 'sqrt(2)*(1/2 - a)',
  w: '(1 - tanh(x/sqrt(8)))/2',
});

/** The soliton of i·ψ_t + ψ_xx + |ψ|^(2s)·ψ = 0, which is unstable for s > 2. */
export const nls = (s) => ({
  domain: 'line',
  unknowns: ['u', 'v'],
  equations: ["lambda*u = -v'' + v - w*v", "lambda*v = u'' - u + (2*s + 1)*w*u"],
  parameters: { s, w: '(s + 1)*sech(s*x)^2' },
});
