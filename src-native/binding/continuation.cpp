#include "binding/bind.h"
#include "kernels/collocation.h"
#include "kernels/floquet.h"

RESOLVENT_EXPORT(factorCollocation);
RESOLVENT_EXPORT(solveCollocation);
RESOLVENT_EXPORT(collocationSign);
RESOLVENT_EXPORT(transfersAcrossFlow);
RESOLVENT_EXPORT(productEigenvalues);
