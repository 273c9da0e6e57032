// The signatures of the BLAS and LAPACK routines that the kernels call, under LAPACK's own names.
// fortran.h includes this list, and scripts/check-signatures.cpp checks it against LAPACK's header.

// BLAS
RESOLVENT_ROUTINES(gemm, dgemm_, zgemm_, char transa, char transb, int m, int n, int k, T alpha,
                   const T* a, int lda, const T* b, int ldb, T beta, T* c, int ldc);
RESOLVENT_ROUTINES(gemv, dgemv_, zgemv_, char trans, int m, int n, T alpha, const T* a, int lda,
                   const T* x, int incx, T beta, T* y, int incy);
RESOLVENT_ROUTINES(trsm, dtrsm_, ztrsm_, char side, char uplo, char transa, char diag, int m, int n,
                   T alpha, const T* a, int lda, T* b, int ldb);
RESOLVENT_ROUTINES(trsv, dtrsv_, ztrsv_, char uplo, char trans, char diag, int n, const T* a,
                   int lda, T* x, int incx);

// Factorizations
RESOLVENT_ROUTINES(getrf, dgetrf_, zgetrf_, int m, int n, T* a, int lda, int* ipiv, int* info);
RESOLVENT_ROUTINES(getrs, dgetrs_, zgetrs_, char trans, int n, int nrhs, const T* a, int lda,
                   const int* ipiv, T* b, int ldb, int* info);
RESOLVENT_ROUTINES(gecon, dgecon_, zgecon_, char norm, int n, const T* a, int lda, double anorm,
                   double* rcond, T* work, IfReal<T, int*> iwork, IfComplex<T, double*> rwork,
                   int* info);
RESOLVENT_ROUTINES(potrf, dpotrf_, zpotrf_, char uplo, int n, T* a, int lda, int* info);
RESOLVENT_ROUTINES(pocon, dpocon_, zpocon_, char uplo, int n, const T* a, int lda, double anorm,
                   double* rcond, T* work, IfReal<T, int*> iwork, IfComplex<T, double*> rwork,
                   int* info);
RESOLVENT_ROUTINES(geqrf, dgeqrf_, zgeqrf_, int m, int n, T* a, int lda, T* tau, T* work, int lwork,
                   int* info);
RESOLVENT_ROUTINES(geqp3, dgeqp3_, zgeqp3_, int m, int n, T* a, int lda, int* jpvt, T* tau, T* work,
                   int lwork, IfComplex<T, double*> rwork, int* info);
RESOLVENT_ROUTINES(orgqr, dorgqr_, zungqr_, int m, int n, int k, T* a, int lda, const T* tau,
                   T* work, int lwork, int* info);
RESOLVENT_ROUTINES(gbtrf, dgbtrf_, zgbtrf_, int m, int n, int kl, int ku, T* ab, int ldab,
                   int* ipiv, int* info);
RESOLVENT_ROUTINES(gbtrs, dgbtrs_, zgbtrs_, char trans, int n, int kl, int ku, int nrhs,
                   const T* ab, int ldab, const int* ipiv, T* b, int ldb, int* info);

// Singular values
RESOLVENT_ROUTINES(gesdd, dgesdd_, zgesdd_, char jobz, int m, int n, T* a, int lda, double* s, T* u,
                   int ldu, T* vt, int ldvt, T* work, int lwork, IfComplex<T, double*> rwork,
                   int* iwork, int* info);
RESOLVENT_ROUTINES(gesvd, dgesvd_, zgesvd_, char jobu, char jobvt, int m, int n, T* a, int lda,
                   double* s, T* u, int ldu, T* vt, int ldvt, T* work, int lwork,
                   IfComplex<T, double*> rwork, int* info);
RESOLVENT_ROUTINES(gbbrd, dgbbrd_, zgbbrd_, char vect, int m, int n, int ncc, int kl, int ku, T* ab,
                   int ldab, double* d, double* e, T* q, int ldq, T* pt, int ldpt, T* c, int ldc,
                   T* work, IfComplex<T, double*> rwork, int* info);
RESOLVENT_ROUTINES(bdsqr, dbdsqr_, zbdsqr_, char uplo, int n, int ncvt, int nru, int ncc, double* d,
                   double* e, T* vt, int ldvt, T* u, int ldu, T* c, int ldc, double* work,
                   int* info);

// Hermitian eigenvalues
RESOLVENT_ROUTINES(heevd, dsyevd_, zheevd_, char jobz, char uplo, int n, T* a, int lda, double* w,
                   T* work, int lwork, IfComplex<T, double*> rwork, IfComplex<T, int> lrwork,
                   int* iwork, int liwork, int* info);
RESOLVENT_ROUTINES(heev, dsyev_, zheev_, char jobz, char uplo, int n, T* a, int lda, double* w,
                   T* work, int lwork, IfComplex<T, double*> rwork, int* info);
RESOLVENT_ROUTINES(heevr, dsyevr_, zheevr_, char jobz, char range, char uplo, int n, T* a, int lda,
                   double vl, double vu, int il, int iu, double abstol, int* m, double* w, T* z,
                   int ldz, int* isuppz, T* work, int lwork, IfComplex<T, double*> rwork,
                   IfComplex<T, int> lrwork, int* iwork, int liwork, int* info);
RESOLVENT_ROUTINES(hbevd, dsbevd_, zhbevd_, char jobz, char uplo, int n, int kd, T* ab, int ldab,
                   double* w, T* z, int ldz, T* work, int lwork, IfComplex<T, double*> rwork,
                   IfComplex<T, int> lrwork, int* iwork, int liwork, int* info);
RESOLVENT_ROUTINES(hegst, dsygst_, zhegst_, int itype, char uplo, int n, T* a, int lda, const T* b,
                   int ldb, int* info);
RESOLVENT_ROUTINES(steqr, dsteqr_, zsteqr_, char compz, int n, double* d, double* e, T* z, int ldz,
                   double* work, int* info);
RESOLVENT_ROUTINE(dsterf, int n, double* d, double* e, int* info);

// General eigenvalues. The real routines return imaginary parts in an array of their own.
RESOLVENT_ROUTINES(gebal, dgebal_, zgebal_, char job, int n, T* a, int lda, int* ilo, int* ihi,
                   double* scale, int* info);
RESOLVENT_ROUTINES(gebak, dgebak_, zgebak_, char job, char side, int n, int ilo, int ihi,
                   const double* scale, int m, T* v, int ldv, int* info);
RESOLVENT_ROUTINES(gehrd, dgehrd_, zgehrd_, int n, int ilo, int ihi, T* a, int lda, T* tau, T* work,
                   int lwork, int* info);
RESOLVENT_ROUTINES(orghr, dorghr_, zunghr_, int n, int ilo, int ihi, T* a, int lda, const T* tau,
                   T* work, int lwork, int* info);
RESOLVENT_ROUTINES(hseqr, dhseqr_, zhseqr_, char job, char compz, int n, int ilo, int ihi, T* h,
                   int ldh, T* w, IfReal<T, double*> wi, T* z, int ldz, T* work, int lwork,
                   int* info);
RESOLVENT_ROUTINES(trevc, dtrevc_, ztrevc_, char side, char howmny, int* select, int n, T* t,
                   int ldt, T* vl, int ldvl, T* vr, int ldvr, int mm, int* m, T* work,
                   IfComplex<T, double*> rwork, int* info);
RESOLVENT_ROUTINES(gees, dgees_, zgees_, char jobvs, char sort, void* select, int n, T* a, int lda,
                   int* sdim, T* w, IfReal<T, double*> wi, T* vs, int ldvs, T* work, int lwork,
                   IfComplex<T, double*> rwork, int* bwork, int* info);
RESOLVENT_ROUTINES(trsen, dtrsen_, ztrsen_, char job, char compq, const int* select, int n, T* t,
                   int ldt, T* q, int ldq, T* w, IfReal<T, double*> wi, int* m, double* s,
                   double* sep, T* work, int lwork, IfReal<T, int*> iwork, IfReal<T, int> liwork,
                   int* info);
RESOLVENT_ROUTINES(trsyl, dtrsyl_, ztrsyl_, char trana, char tranb, int isgn, int m, int n,
                   const T* a, int lda, const T* b, int ldb, T* c, int ldc, double* scale,
                   int* info);

// Pencils
RESOLVENT_ROUTINES(ggev, dggev_, zggev_, char jobvl, char jobvr, int n, T* a, int lda, T* b,
                   int ldb, T* alpha, IfReal<T, double*> alphai, T* beta, T* vl, int ldvl, T* vr,
                   int ldvr, T* work, int lwork, IfComplex<T, double*> rwork, int* info);
RESOLVENT_ROUTINES(ggev3, dggev3_, zggev3_, char jobvl, char jobvr, int n, T* a, int lda, T* b,
                   int ldb, T* alpha, IfReal<T, double*> alphai, T* beta, T* vl, int ldvl, T* vr,
                   int ldvr, T* work, int lwork, IfComplex<T, double*> rwork, int* info);
RESOLVENT_ROUTINES(gges, dgges_, zgges_, char jobvsl, char jobvsr, char sort, void* selctg, int n,
                   T* a, int lda, T* b, int ldb, int* sdim, T* alpha, IfReal<T, double*> alphai,
                   T* beta, T* vsl, int ldvsl, T* vsr, int ldvsr, T* work, int lwork,
                   IfComplex<T, double*> rwork, int* bwork, int* info);
RESOLVENT_ROUTINES(gges3, dgges3_, zgges3_, char jobvsl, char jobvsr, char sort, void* selctg,
                   int n, T* a, int lda, T* b, int ldb, int* sdim, T* alpha,
                   IfReal<T, double*> alphai, T* beta, T* vsl, int ldvsl, T* vsr, int ldvsr,
                   T* work, int lwork, IfComplex<T, double*> rwork, int* bwork, int* info);
RESOLVENT_ROUTINES(tgsen, dtgsen_, ztgsen_, int ijob, int wantq, int wantz, const int* select,
                   int n, T* a, int lda, T* b, int ldb, T* alpha, IfReal<T, double*> alphai,
                   T* beta, T* q, int ldq, T* z, int ldz, int* m, double* pl, double* pr,
                   double* dif, T* work, int lwork, int* iwork, int liwork, int* info);

// The version of LAPACK
RESOLVENT_ROUTINE(ilaver, int* major, int* minor, int* patch);
