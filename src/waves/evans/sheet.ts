// One analytic branch of the decaying solutions at both ends.
import * as complex from '../../core/complex.js';
import { hasCode } from '../../core/errors.js';
import type { Complex } from '../../core/types.js';
import type { FarField, Limits } from '../far-field.js';
import { continues } from '../splitting.js';
import {
  type AnalyticFrame,
  type Frame,
  essentialSpectrumError,
  frameOf,
  logPairing,
  pathTo,
  splitAt,
  transport,
} from './frames.js';

/** At the left and the right end. For a pulse the two are one object. */
export type Frames = readonly [AnalyticFrame, AnalyticFrame];

const unscaled = (frame: Frame): AnalyticFrame => ({
  ...frame,
  logFactor: complex.of(0),
});

/** The frames of the solutions that truly decay, with no scaling. */
function decayingFrames(limits: Limits, lambda: Complex): Frames {
  const right = unscaled(frameOf(splitAt(limits.right, lambda)));
  if (limits.isPulse) return [right, right];
  const left = unscaled(frameOf(splitAt(limits.left, lambda)));
  if (left.stable.length === right.stable.length) return [left, right];
  throw essentialSpectrumError(
    lambda,
    'fills the area, where the two ends split differently, round',
  );
}

export class Sheet {
  readonly isContinued: boolean;
  readonly #limits: Limits;
  #start: Frames | undefined;
  readonly #reference: () => Complex;

  /** `reference` is called only if needed: to scale the forms of a front, or to continue from. */
  constructor(limits: Limits, reference: () => Complex, isContinued: boolean) {
    this.#limits = limits;
    this.#reference = reference;
    this.isContinued = isContinued;
  }

  /** Makes later paths start from `lambda`. */
  moveTo(lambda: Complex): void {
    this.#start = this.at(lambda);
  }

  /** `from` may give frames nearby, if no branch point lies between them and the usual path. */
  at(lambda: Complex, from?: Frames): Frames {
    const { left, right, isPulse } = this.#limits;
    const direct = this.isContinued ? undefined : decayingFrames(this.#limits, lambda);
    if (direct && isPulse) return direct;
    const start = from ?? (this.#start ??= this.#firstFrames());
    if (isPulse) {
      const frame = unscaled(frameOf(pathTo(right, start[1], lambda).pop() ?? start[1]));
      return [frame, frame];
    }
    const carry = (field: FarField, end: 0 | 1) => {
      try {
        const frame = transport(field, start[end], lambda);
        if (!direct || continues(direct[end], frame)) return frame;
      } catch (error) {
        if (!direct || !hasCode(error, 'BRANCH_POINT')) throw error;
      }
      const reference = complex.format(start[end].lambda);
      throw essentialSpectrumError(lambda, `lies between the reference, ${reference}, and`);
    };
    return [carry(left, 0), carry(right, 1)];
  }

  /** At the reference the two forms of a front are scaled to pair to 1, unless they nearly annihilate. */
  #firstFrames(): Frames {
    const [left, right] = decayingFrames(this.#limits, this.#reference());
    const across = logPairing(left, right);
    const logFactor = complex.sub(logPairing(left, left), across);
    return [left, logFactor.re < 20 ? { ...right, logFactor } : right];
  }
}
