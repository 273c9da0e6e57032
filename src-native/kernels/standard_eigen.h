// The eigenvalues of a dense matrix. These are the stages of LAPACK's driver, called one by one so
// that condition numbers come from the vectors of the Schur form, with no left back-transformation.
#pragma once

#include "kernels/eigenvectors.h"
#include "kernels/reflection.h"

namespace resolvent {

// The Schur form of a matrix after balancing, or its eigenvalues alone.
template <class T>
class BalancedSchur {
 public:
  BalancedSchur(Dense<T> a, bool balance, bool wantVectors, Span<Complex> values)
      : n_(a.rows),
        job_(balance ? 'B' : 'P'),
        basis_(wantVectors ? a.size() : 1),
        reals_(3 * static_cast<size_t>(n_)) {
    BlasLease lease(1.0 * a.size() * n_);
    int info = 1;
    for (int attempt = 0; info != 0 && attempt < kIterationAttempts; ++attempt)
      info = reduce(a, attempt, wantVectors, values);
    requireConverged(info, "The QR iteration");
  }

  // For a real matrix, these mark the conjugate pairs.
  const double* imaginary() const { return reals_.data() + 2 * static_cast<size_t>(n_); }

  // The right ('R') or left ('L') eigenvectors of the Schur form.
  std::vector<T> formVectors(char side) {
    // The complex routine shifts the diagonal while it works, so two sides cannot share the form.
    std::vector<T> copy(isComplex<T> ? form_ : std::vector<T>()), vectors(form_.size());
    std::vector<T> work(3 * static_cast<size_t>(n_));
    std::vector<double> rwork(isComplex<T> ? n_ : 0);
    int found = 0, info = 0;
    fortran(trevc<T>, side, 'A', nullptr, n_, isComplex<T> ? copy.data() : form_.data(), n_,
            vectors.data(), n_, vectors.data(), n_, n_, &found, work.data(), rwork.data(), &info);
    return vectors;
  }

  // Turns vectors of the Schur form into those of the matrix. The form is lost.
  void transformBack(char side, std::vector<T>& vectors) {
    multiply<T>('N', 'N', 1, {basis_.data(), n_, n_}, {vectors.data(), n_, n_}, 0,
                {form_.data(), n_, n_});
    vectors.swap(form_);
    int info = 0;
    fortran(gebak<T>, job_, side, n_, low_, high_, reals_.data(), n_, vectors.data(), n_, &info);
  }

 private:
  static constexpr int kSmallOrder = 15;

  // Returns the status of the QR iteration.
  int reduce(Dense<T> a, int attempt, bool wantVectors, Span<Complex> values) {
    form_ = a.copy();
    const double unit = removeExtremeScale();
    int info = 0;
    fortran(gebal<T>, job_, n_, form_.data(), n_, &low_, &high_, reals_.data(), &info);
    const Reflection reflection(attempt, n_, [&](int j) { return j + 1 >= low_ && j < high_; });
    reflection.applyLeft<T>({form_.data(), n_, n_});
    reflection.applyRight<T>({form_.data(), n_, n_});
    // Enough for the blocked forms of all three routines, whose queries small matrices would feel.
    const int size = workspaceSize(n_ <= kSmallOrder ? 4 * n_ : 66.0 * n_ + 4160);
    std::vector<T> work(size + static_cast<size_t>(n_));
    T* tau = work.data() + size;
    fortran(gehrd<T>, n_, low_, high_, form_.data(), n_, tau, work.data(), size, &info);
    if (wantVectors) {
      basis_ = form_;
      fortran(orghr<T>, n_, low_, high_, basis_.data(), n_, tau, work.data(), size, &info);
      reflection.applyLeft<T>({basis_.data(), n_, n_});
    }
    double *re = reals_.data() + n_, *im = re + n_;
    fortran(hseqr<T>, wantVectors ? 'S' : 'E', wantVectors ? 'V' : 'N', n_, low_, high_,
            form_.data(), n_, ofField<T>(re, values.data), im, basis_.data(), n_, work.data(), size,
            &info);
    for (int j = 0; j < n_; ++j)
      values[j] = (isComplex<T> ? values[j] : Complex(re[j], im[j])) * unit;
    return info;
  }

  // The QR iteration squares entries. Returns the power of two that the form was divided by.
  double removeExtremeScale() {
    double peak = 0;
    for (const T& entry : form_) peak = std::max(peak, magnitude(entry / 2.0));
    if (peak == 0 || (peak > 1e-130 && peak < 1e130)) return 1;
    const double unit = std::ldexp(1.0, std::ilogb(peak) + (peak > 1 ? -400 : 400));
    for (T& entry : form_) entry /= unit;
    return unit;
  }

  int n_, low_ = 0, high_ = 0;
  char job_;
  std::vector<T> form_, basis_;
  // The balancing factors, then the real and the imaginary parts of the values.
  std::vector<double> reals_;
};

// ‖x‖·‖y‖ / |yᴴx| for each right vector x and left vector y, in the given order.
template <class T>
void measureConditions(Dense<T> right, Dense<T> left, const std::vector<int>& order,
                       const double* imaginary, Span<double> conditions) {
  const int n = right.rows;
  std::vector<Complex> storage(2 * static_cast<size_t>(n));
  Complex *x = storage.data(), *y = x + n;
  for (int j = 0; j < n; ++j) {
    unpackVector(right, order[j], imaginary[order[j]], x);
    unpackVector(left, order[j], imaginary[order[j]], y);
    double xx = 0, yy = 0;
    Complex yx = 0;
    for (int i = 0; i < n; ++i) {
      xx += squaredModulus(x[i]);
      yy += squaredModulus(y[i]);
      yx += std::conj(y[i]) * x[i];
    }
    conditions[j] = std::sqrt(xx * yy) / modulus(yx);
  }
}

// ‖Ax − λx‖ / ((‖A‖ + |λ|)‖x‖) in the 1-norm. Value j goes with vector order[j].
template <class T>
void measureResiduals(Dense<T> a, Span<Complex> values, Dense<T> right, Dense<T> scratch,
                      const std::vector<int>& order, const double* imaginary,
                      Span<double> residuals) {
  const int n = a.rows;
  multiply<T>('N', 'N', 1, a, right, 0, scratch);
  const double norm = std::max(oneNorm(a), std::numeric_limits<double>::min());
  std::vector<Complex> storage(2 * static_cast<size_t>(n));
  Complex *x = storage.data(), *ax = x + n;
  for (int j = 0; j < n; ++j) {
    unpackVector(right, order[j], imaginary[order[j]], x);
    unpackVector(scratch, order[j], imaginary[order[j]], ax);
    double error = 0, size = 0;
    for (int i = 0; i < n; ++i) {
      error += modulus(ax[i] - values[j] * x[i]);
      size += modulus(x[i]);
    }
    residuals[j] = error / size / (norm + modulus(values[j]));
  }
}

// Undoing the balancing can leave vectors so long or short that their products overflow.
template <class T>
void boundVectors(Dense<T> packed, const double* imaginary) {
  for (int j = 0, width; j < packed.cols; j += width) {
    width = !isComplex<T> && imaginary[j] != 0 ? 2 : 1;
    const Span<T> entries{packed.column(j), static_cast<size_t>(width) * packed.rows};
    double peak = std::numeric_limits<double>::min();
    for (const T& entry : entries) peak = std::max(peak, magnitude(entry));
    const double factor = std::ldexp(1.0, -std::ilogb(peak));
    for (T& entry : entries) entry *= factor;
  }
}

// The values, by real and then imaginary part, with whichever unit vectors are not omitted.
// `evidence`, unless omitted, receives the residuals and then the condition numbers, which are
// those of the balanced matrix.
template <class T>
void standardEigen(Dense<T> a, bool balance, Span<Complex> values, Dense<Complex> right,
                   Dense<Complex> left, Span<double> evidence) {
  const int n = orderOf(a);
  const bool measures = evidence.size > 0;
  require(values.hasSize(n) && (!measures || evidence.hasSize(2LL * n)),
          "There must be room for one value and two measures for each row.");
  requireRoomForVectors(right, n);
  requireRoomForVectors(left, n);
  requireFinite(a);
  if (n == 0) return;
  const bool wanted[2] = {measures || !right.omitted(), measures || !left.omitted()};
  BalancedSchur<T> schur(a, balance, wanted[0] || wanted[1], values);
  if (!allFinite(values.data, n)) throw overflowed();
  const auto order = sortValues(values);
  const double* imaginary = schur.imaginary();

  std::vector<T> vectors[2];
  auto findSide = [&](size_t side) {
    if (wanted[side]) vectors[side] = schur.formVectors("RL"[side]);
  };
  auto packed = [&](int side) { return Dense<T>{vectors[side].data(), n, n}; };
  if (wanted[0] && wanted[1] && n >= 100) {
    parallelFor(2, findSide);
  } else {
    BlasLease lease(0);
    findSide(0);
    findSide(1);
  }
  if (measures) {
    measureConditions(packed(0), packed(1), order, imaginary, {evidence.data + n, order.size()});
  }
  if (!left.omitted()) {
    schur.transformBack('L', vectors[1]);
    deliverVectors(packed(1), order, imaginary, left);
  }
  if (!wanted[0]) return;
  schur.transformBack('R', vectors[0]);
  deliverVectors(packed(0), order, imaginary, right);
  if (!measures) return;
  boundVectors(packed(0), imaginary);
  measureResiduals(a, values, packed(0), packed(1), order, imaginary, evidence);
}

}  // namespace resolvent
