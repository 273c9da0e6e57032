export interface Rule {
  nodes: Float64Array;
  weights: Float64Array;
}

const rules = new Map<number, Rule>();

/** The Gauss–Legendre rule on [−1, 1], with ascending nodes. The arrays are shared: do not change them. */
export function gaussLegendre(count: number): Rule {
  const known = rules.get(count);
  if (known) return known;
  const rule = { nodes: new Float64Array(count), weights: new Float64Array(count) };
  for (let i = 0; 2 * i < count; i++) {
    let x = 2 * i + 1 === count ? 0 : Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let step = 0; step < 6; step++) {
      let value = 1;
      let previous = 0;
      for (let k = 1; k <= count; k++) {
        const next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
        previous = value;
        value = next;
      }
      slope = (count * (previous - x * value)) / (1 - x * x);
      x -= value / slope;
    }
    rule.nodes[i] = -x;
    rule.nodes[count - 1 - i] = x;
    rule.weights[i] = rule.weights[count - 1 - i] = 2 / ((1 - x * x) * slope * slope);
  }
  if (rules.size > 200) rules.clear();
  rules.set(count, rule);
  return rule;
}
