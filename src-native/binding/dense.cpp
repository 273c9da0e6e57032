#include "binding/bind.h"
#include "kernels/factorizations.h"
#include "kernels/hermitian_eigen.h"
#include "kernels/pencil_eigen.h"
#include "kernels/schur.h"
#include "kernels/standard_eigen.h"

RESOLVENT_EXPORT_FIELDS(multiply);
RESOLVENT_EXPORT_FIELDS(luFactor);
RESOLVENT_EXPORT_FIELDS(luSolve);
RESOLVENT_EXPORT_FIELDS(luReciprocalCondition);
RESOLVENT_EXPORT_FIELDS(choleskyFactor);
RESOLVENT_EXPORT_FIELDS(choleskyReciprocalCondition);
RESOLVENT_EXPORT_FIELDS(triangularSolve);
RESOLVENT_EXPORT_FIELDS(qrFactor);
RESOLVENT_EXPORT_FIELDS(singularValueDecomposition);
RESOLVENT_EXPORT_FIELDS(bandFactor);
RESOLVENT_EXPORT_FIELDS(bandSolve);
RESOLVENT_EXPORT(solveEachDense);
RESOLVENT_EXPORT_FIELDS(standardEigen);
RESOLVENT_EXPORT_FIELDS(generalizedEigen);
RESOLVENT_EXPORT_FIELDS(measureEigenpairs);
RESOLVENT_EXPORT_FIELDS(reduceHermitianPencil);
RESOLVENT_EXPORT_FIELDS(hermitianEigen);
RESOLVENT_EXPORT_FIELDS(hermitianEigenSubset);
RESOLVENT_EXPORT_FIELDS(schurFactor);
RESOLVENT_EXPORT_FIELDS(schurReorder);
RESOLVENT_EXPORT_FIELDS(qzFactor);
RESOLVENT_EXPORT_FIELDS(qzReorder);
RESOLVENT_EXPORT_FIELDS(triangularSylvester);
