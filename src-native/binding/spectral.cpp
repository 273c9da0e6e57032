#include "binding/bind.h"
#include "kernels/fft.h"
#include "kernels/pseudospectra.h"
#include "kernels/ultraspherical.h"

RESOLVENT_EXPORT(fourierTransform);
RESOLVENT_EXPORT(cosineTransform);
RESOLVENT_EXPORT(ultrasphericalApply);
RESOLVENT_EXPORT(ultrasphericalAssemble);
RESOLVENT_EXPORT(wideBandFactor);
RESOLVENT_EXPORT(wideBandSolve);
RESOLVENT_EXPORT(triangularSigmaMin);
RESOLVENT_EXPORT(bandedSigmaMin);
