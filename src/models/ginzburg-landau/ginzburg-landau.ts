// The cubic-quintic complex Ginzburg–Landau equation of a mode-locked laser.
import { ResolventError, hasCode } from '../../core/errors.js';
import { finiteNumber, readFields, readOptions, required } from '../../core/options.js';
import { continuePulse } from '../../waves/pulses/branch.js';
import type { PulseProblem } from '../../waves/pulses/equations.js';
import { stationaryPulse } from '../../waves/pulses/solve.js';
import {
  type PulseSpectrumOptions,
  type PulseSpectrumResult,
  SPECTRUM_OPTIONS,
  pulseSpectrum,
} from '../../waves/pulses/spectrum.js';
import type { PulseStart } from '../../waves/pulses/start.js';

/** u_z = δu + (β + iD/2)·u_tt + (ε + iγ)|u|²u + (μ + iν)|u|⁴u. An omitted coefficient is zero. */
export interface GinzburgLandauParameters {
  /** The dispersion. */
  D?: number;
  /** The linear gain. */
  delta?: number;
  /** The spectral filtering. */
  beta?: number;
  /** The Kerr coefficient. */
  gamma?: number;
  /** The nonlinear gain. */
  epsilon?: number;
  /** The quintic correction to the Kerr effect. */
  nu?: number;
  /** The saturation of the nonlinear gain. */
  mu?: number;
}

/** Those of `pulseSpectrum`, but `start` may be left out. */
export type GinzburgLandauPulseOptions = Partial<PulseSpectrumOptions>;

const NAMES = ['D', 'delta', 'beta', 'gamma', 'epsilon', 'nu', 'mu'] as const;
const FIELDS = Object.fromEntries(NAMES.map((name) => [name, finiteNumber]));
const FROM_GAUSSIAN = { start: '0.5*exp(-t^2)', tolerance: 1e-6 };

/** The equation as a problem for `stationaryPulse`, `pulseSpectrum` and `continuePulse`. */
export function ginzburgLandau(parameters: GinzburgLandauParameters): PulseProblem {
  const given = readFields(
    'parameters',
    required(parameters, 'parameters', NAMES.join(', ')),
    FIELDS,
  );
  return {
    equations: [
      "delta*u + (beta + i*D/2)*u'' + (epsilon + i*gamma)*abs(u)^2*u + (mu + i*nu)*abs(u)^4*u",
    ],
    variable: 't',
    field: 'complex',
    parameters: Object.fromEntries(NAMES.map((name) => [name, given[name] ?? 0])),
  };
}

function grownPulse(parameters: GinzburgLandauParameters, evolve: number): PulseStart {
  return stationaryPulse(ginzburgLandau(parameters), { ...FROM_GAUSSIAN, evolve });
}

function continuedPulse(parameters: GinzburgLandauParameters, evolve: number): PulseStart {
  const { D = 0 } = parameters;
  const { points } = continuePulse(ginzburgLandau({ ...parameters, D: 0 }), {
    ...FROM_GAUSSIAN,
    evolve,
    free: 'D',
    range: [Math.min(0, D), Math.max(0, D)],
    stability: false,
  });
  const reached = points.find((point) => point.parameters.D === D);
  if (reached) return reached;
  throw new ResolventError(
    'NOT_FOUND',
    `The branch of pulses from D = 0 does not reach ${D}. Give a start.`,
  );
}

/** A pulse with a growing real mode is the threshold between decay and the pulse that is wanted. */
const isThreshold = ({ values }: PulseSpectrumResult) =>
  values.some(({ re, im }) => re > 0 && im === 0);

/** The pulse and its discrete spectrum. Without `start`, the pulse is grown from a Gaussian, or else continued from D = 0. */
export function ginzburgLandauPulse(
  parameters: GinzburgLandauParameters,
  options?: GinzburgLandauPulseOptions,
): PulseSpectrumResult {
  const { evolve = 150 } = readOptions('ginzburgLandauPulse', options, SPECTRUM_OPTIONS);
  const problem = ginzburgLandau(parameters);
  if (options?.start !== undefined)
    return pulseSpectrum(problem, { ...options, start: options.start });
  const outcomes: (PulseSpectrumResult | ResolventError)[] = [];
  for (const find of parameters.D ? [grownPulse, continuedPulse] : [grownPulse]) {
    try {
      const result = pulseSpectrum(problem, {
        ...options,
        start: find(parameters, evolve),
        evolve: undefined,
      });
      if (!isThreshold(result)) return result;
      outcomes.unshift(result);
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND', 'NO_CONVERGENCE', 'UNRESOLVED')) throw error;
      outcomes.push(error);
    }
  }
  if (outcomes[0] instanceof ResolventError) throw outcomes[0];
  return outcomes[0];
}
