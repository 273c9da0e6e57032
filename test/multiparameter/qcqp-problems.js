import { Matrix } from 'resolvent';
import { range } from '../support.js';

export const sphere = (n, radius = 1) => ({ Q: Matrix.identity(n), gamma: -(radius ** 2) });
export const unit = (n, j, size = 1) => range(n).map((i) => (i === j ? size : 0));
export const signs = (n) => range(n).map((j) => ({ Q: Matrix.diagonal(unit(n, j)), gamma: -1 }));

export const THREE_QUADRICS = {
  objective: {
    Q: [
      [1, 2, 0, 1],
      [2, -3, 1, 0],
      [0, 1, 2, -1],
      [1, 0, -1, -1],
    ],
    q: [1, -1, 2, 0],
  },
  equalities: [
    sphere(4, 2),
    {
      Q: [
        [2, 1, 0, 0],
        [1, -1, 1, 0],
        [0, 1, 1, 1],
        [0, 0, 1, -2],
      ],
      q: [0, 1, -1, 0],
      gamma: -1,
    },
    { Q: Matrix.diagonal([1, 2, -1, -3]), q: [1, 0, 0, 1], gamma: 1 },
  ],
};

export const CUBE_CORNERS = {
  objective: {
    Q: [
      [0, 1, 2],
      [1, 0, 3],
      [2, 3, 0],
    ],
    q: [1, -2, 0.5],
  },
  equalities: signs(3),
};
