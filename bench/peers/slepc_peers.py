import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc


def read_matrix(path):
    rows = np.loadtxt(path, skiprows=2)
    order = int(rows[:, 0].max())
    matrix = PETSc.Mat().createAIJ((order, order), nnz=5)
    for i, j, value in rows:
        matrix.setValue(int(i) - 1, int(j) - 1, value)
    matrix.assemble()
    return matrix


def delay_problem(configure):
    matrices = [read_matrix(f"{name}.mtx") for name in "AIB"]

    def work():
        functions = [SLEPc.FN().create() for _ in matrices]
        for function, numerator in zip(functions, [[1], [-1, 0]]):
            function.setType(SLEPc.FN.Type.RATIONAL)
            function.setRationalNumerator(numerator)
        functions[2].setType(SLEPc.FN.Type.EXP)
        functions[2].setScale(-0.2)
        solver = SLEPc.NEP().create()
        solver.setSplitOperator(matrices, functions, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
        solver.getRG().setType(SLEPc.RG.Type.ELLIPSE)
        solver.getRG().setEllipseParameters(10, 8, 1)
        configure(solver)
        solver.solve()
        values = [complex(solver.getEigenpair(i)) for i in range(solver.getConverged())]
        return [value for value in values if abs(value - 10) < 8]

    return work


def contour():
    return delay_problem(lambda solver: solver.setType(SLEPc.NEP.Type.CISS))


def nleigs():
    def configure(solver):
        solver.setType(SLEPc.NEP.Type.NLEIGS)
        solver.setDimensions(8)
        solver.setTarget(10)

    return delay_problem(configure)
