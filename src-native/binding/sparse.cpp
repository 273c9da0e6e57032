#include "binding/bind.h"
#include "kernels/arpack.h"
#include "kernels/sparse_cholesky.h"
#include "kernels/sparse_lu.h"

RESOLVENT_EXPORT_FIELDS(sparseLuAnalyze);
RESOLVENT_EXPORT_FIELDS(sparseLuBytes);
RESOLVENT_EXPORT_FIELDS(sparseLuFactor);
RESOLVENT_EXPORT_FIELDS(sparseCholeskyAnalyze);
RESOLVENT_EXPORT_FIELDS(sparseCholeskyBytes);
RESOLVENT_EXPORT_FIELDS(sparseCholeskyFactor);
RESOLVENT_EXPORT_FIELDS(sparseMultiply);
RESOLVENT_EXPORT_FIELDS(sparseSolve);
RESOLVENT_EXPORT_FIELDS(sparsePivotRatio);
RESOLVENT_EXPORT_FIELDS(sparseLogDeterminant);
RESOLVENT_EXPORT(solveEachSparse);
RESOLVENT_EXPORT_FIELDS(arpackSolve);
