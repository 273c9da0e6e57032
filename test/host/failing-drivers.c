// For LD_PRELOAD. Each driver here does its work and then, every other time, spoils its matrix and
// reports that it has not converged. ADDON names the addon whose LAPACK does the work.
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

typedef void* P;
#define EIGHT(n) P n##0, P n##1, P n##2, P n##3, P n##4, P n##5, P n##6, P n##7
#define PASS(n) n##0, n##1, n##2, n##3, n##4, n##5, n##6, n##7
typedef void Driver(EIGHT(a), EIGHT(b), EIGHT(c));

// The numbers are the positions of the matrix, of the size of the workspace and of the status.
// Arguments that a routine does not have are passed along unread.
#define FAILING(name, matrix, lwork, info)                          \
  void name(EIGHT(a), EIGHT(b), EIGHT(c)) {                         \
    static int calls;                                               \
    P all[] = {PASS(a), PASS(b), PASS(c)};                          \
    void* addon = dlopen(getenv("ADDON"), RTLD_LAZY | RTLD_NOLOAD); \
    ((Driver*)dlsym(addon, #name))(PASS(a), PASS(b), PASS(c));      \
    if (*(int*)all[lwork] < 0 || calls++ % 2) return;               \
    fputs(#name " ", stderr);                                       \
    *(double*)all[matrix] = 1e9;                                    \
    *(int*)all[info] = 1;                                           \
  }

FAILING(dsyevd_, 3, 7, 10)
FAILING(zheevd_, 3, 7, 12)
FAILING(dsyevr_, 4, 17, 20)
FAILING(zheevr_, 4, 17, 22)
FAILING(dgesdd_, 3, 11, 13)
FAILING(zgesdd_, 3, 11, 14)
FAILING(dhseqr_, 5, 12, 13)
FAILING(zhseqr_, 5, 11, 12)
FAILING(dgees_, 4, 12, 14)
FAILING(zgees_, 4, 11, 14)
FAILING(dggev_, 3, 15, 16)
FAILING(zggev_, 3, 14, 16)
FAILING(dggev3_, 3, 15, 16)
FAILING(zggev3_, 3, 14, 16)
FAILING(dgges_, 5, 18, 20)
FAILING(zgges_, 5, 17, 20)
