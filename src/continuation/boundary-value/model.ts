// The collocation equations of a boundary-value problem. The scalars are its free parameters.
import { axpy } from '../../core/arrays.js';
import { range } from '../../core/lists.js';
import type { VectorField } from '../../equations/vector-field.js';
import {
  type Pointwise,
  collocated,
  integralOf,
  sparseCondition,
} from '../collocation/equations.js';
import { type Mesh, locate, valueAt, valueCount } from '../collocation/mesh.js';
import { type MeshContext } from '../collocation/meshing.js';
import type { Condition, Model } from '../model.js';
import { concatenate } from '../vectors.js';
import type { FirstOrderForm } from './problem.js';

/** A field over the domain, as a function on [0, 1] with the same integral. */
function onUnitInterval(field: VectorField, [a, b]: number[]): Pointwise {
  const argument = new Float64Array(field.width + 1);
  const result = new Float64Array(field.size * (field.width + 1));
  return (t, z, isLinearized) => {
    argument.set(z);
    argument[field.width] = a + (b - a) * t;
    if (isLinearized) field.linearize(argument, result);
    else field.value(argument, result);
    for (let at = isLinearized ? result.length : field.size; at-- > 0;) result[at] *= b - a;
    return result;
  };
}

function pointValue(mesh: Mesh, x: Float64Array, component: number, t: number): Condition {
  return sparseCondition(x.length, valueAt(mesh, x, t)[component], (row) => {
    const weights = new Float64Array(mesh.degree + 1);
    const first = locate(mesh, t, weights) * mesh.degree;
    weights.forEach((weight, j) => (row[(first + j) * mesh.size + component] = weight));
  });
}

export function boundaryModel(
  { slope, integrands, probes, conditions }: FirstOrderForm,
  domain: number[],
  settings: { tolerance?: number; maxIterations?: number },
): Model<MeshContext> {
  const [a, b] = domain;
  const allIntegrands = onUnitInterval(integrands, domain);
  const picked = new Float64Array(integrands.width + 1);
  const integrand =
    (k: number): Pointwise =>
    (t, z, isLinearized) => {
      const all = allIntegrands(t, z, isLinearized);
      for (let j = 0; j < picked.length; j++) picked[j] = all[k + j * integrands.size];
      return picked;
    };
  const conditionsAt = (mesh: Mesh, x: Float64Array) => {
    const inputs = [
      ...probes.map(({ component, at }) => pointValue(mesh, x, component, (at - a) / (b - a))),
      ...range(integrands.size).map((k) => integralOf(mesh, x, integrand(k))),
    ];
    const free = x.subarray(valueCount(mesh));
    const linear = conditions.linearize(
      concatenate(
        inputs.map(({ value }) => value),
        free,
      ),
    );
    return range(conditions.size).map((r) =>
      sparseCondition(x.length, linear[r], (row) => {
        const slopeIn = (j: number) => linear[r + (j + 1) * conditions.size];
        inputs.forEach(({ gradient }, j) => slopeIn(j) !== 0 && axpy(slopeIn(j), gradient(), row));
        free.forEach((_, j) => (row[valueCount(mesh) + j] += slopeIn(inputs.length + j)));
      }),
    );
  };
  const unitSlope = onUnitInterval(slope, domain);
  return {
    ...settings,
    findsBranchPoints: true,
    discretize: ({ mesh, scales }) =>
      collocated({ mesh, slope: unitSlope, scales }, (x) => conditionsAt(mesh, x)),
  };
}
