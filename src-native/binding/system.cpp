#include <cholmod.h>
#include <fftw3.h>
#include <umfpack.h>

#include <chrono>
#include <cstdlib>
#include <thread>

#include "binding/bind.h"
#include "kernels/fortran.h"
#include "kernels/threads.h"

namespace resolvent {

static std::string dotted(int major, int minor, int patch) {
  return std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(patch);
}

static std::string libraryVersion(std::string name) {
  int version[3] = {};
  if (name == "blas") return askOpenBlas("openblas_get_config");
  if (name == "kernel") return askOpenBlas("openblas_get_corename");
  if (name == "fftw") return fftw_version;
  if (name == "umfpack")
    return dotted(UMFPACK_MAIN_VERSION, UMFPACK_SUB_VERSION, UMFPACK_SUBSUB_VERSION);
  if (name == "cholmod") cholmod_version(version);
  if (name == "lapack") fortran(ilaver, &version[0], &version[1], &version[2]);
  return dotted(version[0], version[1], version[2]);
}

// Ends the process if it is still there by then, whatever its threads are doing.
static void exitAfter(int milliseconds, int status) {
  std::thread([=] {
    std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
    std::_Exit(status);
  }).detach();
}

}  // namespace resolvent

RESOLVENT_EXPORT(libraryVersion);
RESOLVENT_EXPORT(threadBudget);
RESOLVENT_EXPORT(setThreadBudget);
RESOLVENT_EXPORT(exitAfter);
