// The input that the preconditioned eigensolvers share.
import { invalidArgument } from '../../core/errors.js';
import type { Random } from '../../core/random.js';
import type { Field } from '../../core/types.js';
import { asOperator, normOf, requireSelfAdjoint } from './operator.js';

interface Given {
  B?: unknown;
  preconditioner?: unknown;
  size?: number;
  field?: Field;
}

/** Reads and checks A, B and a preconditioner, for `k` eigenvalues, and estimates their norms. */
export function readHermitianPencil(A: unknown, given: Given, k: number, random: Random) {
  const a = asOperator(A, 'A', given);
  const [b, preconditioner] = (['B', 'preconditioner'] as const).map((name) =>
    given[name] === undefined ? undefined : asOperator(given[name], name, a),
  );
  if (k > a.size) throw invalidArgument('k', `at most the order of A, ${a.size}`, k);
  requireSelfAdjoint(a, 'A', random);
  if (b) requireSelfAdjoint(b, 'B', random);
  return { a, b, preconditioner, normA: normOf(a, random), normB: b ? normOf(b, random) : 1 };
}
