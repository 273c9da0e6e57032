#include "binding/bind.h"
#include "kernels/exterior.h"
#include "kernels/hill.h"

RESOLVENT_EXPORT(exteriorShoot);
RESOLVENT_EXPORT(galerkinSpectrum);
RESOLVENT_EXPORT(hillSpectra);
