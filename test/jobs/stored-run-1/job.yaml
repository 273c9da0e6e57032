# The eigenvalues are 1/a and 3/a, so the point a = 0 fails.
solver: nonlinearEig
problem:
  terms:
    - { matrix: a.csv, f: 1/a }
    - { matrix: [[1, 0], [0, 1]], f: -lambda }
options:
  region: { center: 1.5+0i, radius: 2 }
sweep:
  a: { from: 0, to: 2, count: 3 }
split: [2, 1]
