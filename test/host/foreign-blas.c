// Stands for another addon's BLAS, under OpenBLAS's own name. Any call to it ends the process.
#include <stdlib.h>

#define FOREIGN(name) \
  void name(void) { abort(); }

FOREIGN(dgemm_)
FOREIGN(zgemv_)
FOREIGN(dsyevd_)
FOREIGN(dnaupd_c)
FOREIGN(xerbla_)
FOREIGN(gotoblas_dynamic_init)
FOREIGN(blas_memory_alloc)
FOREIGN(openblas_set_num_threads)
