// Dense eigenvalue problems, and the residuals and condition numbers that go with them.
#pragma once

#include <tuple>

#include "kernels/factorizations.h"

namespace resolvent {

RESOLVENT_ROUTINE(geevx, dgeevx_, zgeevx_);
RESOLVENT_ROUTINE(ggev3, dggev3_, zggev3_);
RESOLVENT_ROUTINE(ggev, dggev_, zggev_);
RESOLVENT_ROUTINE(heevd, dsyevd_, zheevd_);
RESOLVENT_ROUTINE(heevr, dsyevr_, zheevr_);
RESOLVENT_ROUTINE(hegst, dsygst_, zhegst_);

// Scales a vector to unit length, with its first large entry real and positive.
inline void normalizeVector(Complex* x, int n) {
  double largest = 0, sum = 0;
  for (int i = 0; i < n; ++i) largest = std::max(largest, modulus(x[i]));
  if (!(largest > 0)) return;
  int lead = 0;
  while (modulus(x[lead]) < 0.9 * largest) ++lead;
  for (int i = 0; i < n; ++i) sum += std::norm(x[i] / largest);
  const Complex factor = std::conj(x[lead]) / modulus(x[lead]) / largest / std::sqrt(sum);
  for (int i = 0; i < n; ++i) x[i] *= factor;
  x[lead].imag(0);
}

// Receives eigenvectors from LAPACK, whose real routines store a conjugate pair as two columns.
template <class T>
class VectorOutput {
 public:
  VectorOutput(Dense<Complex> target, int n) : target_(target) {
    require(target.omitted() || target.hasShape(n, n), "The eigenvectors have the wrong shape.");
    storage_.resize(target.size() + 1);
  }
  char job() const { return target_.omitted() ? 'N' : 'V'; }
  T* data() { return storage_.data(); }

  // Column j of the target becomes vector order[j]. `imaginary` marks the pairs.
  void finish(const std::vector<int>& order, const std::vector<double>& imaginary) {
    const int n = target_.rows;
    for (int j = 0; j < target_.cols; ++j) {
      const int from = order[j];
      const T* column = data() + static_cast<size_t>(from) * n;
      Complex* x = target_.column(j);
      if constexpr (isComplex<T>) {
        std::copy_n(column, n, x);
      } else {
        for (int i = 0; i < n; ++i) {
          x[i] = imaginary[from] == 0  ? Complex(column[i])
                 : imaginary[from] > 0 ? Complex(column[i], column[i + n])
                                       : Complex(column[i - n], -column[i]);
        }
      }
      normalizeVector(x, n);
    }
  }

 private:
  Dense<Complex> target_;
  std::vector<T> storage_;
};

// Sorts by real, then imaginary part, and returns where each value came from.
inline std::vector<int> sortValues(Span<Complex> values) {
  const std::vector<Complex> original(values.begin(), values.end());
  if (std::any_of(values.begin(), values.end(), [](Complex z) { return z != z; })) {
    throw Failure("NOT_FINITE", "The eigenvalues overflowed. Rescale the matrix.");
  }
  std::vector<int> order(values.size);
  for (size_t j = 0; j < order.size(); ++j) order[j] = static_cast<int>(j);
  std::sort(order.begin(), order.end(), [&](int p, int q) {
    return std::tuple(original[p].real(), original[p].imag(), p) <
           std::tuple(original[q].real(), original[q].imag(), q);
  });
  for (size_t j = 0; j < order.size(); ++j) values[j] = original[order[j]];
  return order;
}

template <class T>
void standardEigen(Dense<T> a, bool balance, Span<Complex> values, Dense<Complex> right,
                   Dense<Complex> left) {
  const int n = orderOf(a);
  require(values.hasSize(n), "There must be room for one value for each row.");
  requireFinite(a);
  if (n == 0) return;
  BlasLease lease(1.0 * a.size() * n);
  std::vector<T> copy = a.copy();
  VectorOutput<T> vr(right, n), vl(left, n);
  std::vector<double> real(n), imaginary(n), scratch(5 * static_cast<size_t>(n));
  int low = 0, high = 0, info = 0, unused = 0;
  double norm = 0;
  double *scale = scratch.data(), *rconde = scale + n, *rcondv = rconde + n, *rwork = rcondv + n;
  auto solve = [&](T* work, int size) {
    auto call = [&](auto* last, auto... spectrum) {
      fortran(geevx<T>, balance ? 'B' : 'P', vl.job(), vr.job(), 'N', n, copy.data(), n,
              spectrum..., vl.data(), n, vr.data(), n, &low, &high, scale, &norm, rconde, rcondv,
              work, size, last, &info);
    };
    isComplex<T> ? call(rwork, values.data) : call(&unused, real.data(), imaginary.data());
  };
  if (n <= 8) {
    // At this size the query costs a good part of the solve, and blocking gains nothing.
    T work[32];
    solve(work, 4 * n);
  } else {
    withWorkspace<T>(solve);
  }
  requireConverged(info, "The QR iteration");
  if constexpr (!isComplex<T>) {
    for (int j = 0; j < n; ++j) values[j] = {real[j], imaginary[j]};
  }
  const auto order = sortValues(values);
  vr.finish(order, imaginary);
  vl.finish(order, imaginary);
}

// By QZ. A value is infinite where its β is at the rounding level of b.
template <class T>
void generalizedEigen(Dense<T> a, Dense<T> b, bool blocked, Span<Complex> values,
                      Dense<Complex> right, Dense<Complex> left) {
  const int n = orderOf(a);
  require(b.hasShape(n, n) && values.hasSize(n), "The sizes of a pencil do not agree.");
  requireFinite(a);
  requireFinite(b);
  if (n == 0) return;
  BlasLease lease(1.0 * a.size() * n);
  std::vector<T> first = a.copy(), second = b.copy(), beta(n);
  VectorOutput<T> vr(right, n), vl(left, n);
  std::vector<double> real(n), imaginary(n), rwork(8 * static_cast<size_t>(n));
  const Routine routine = blocked ? ggev3<T> : ggev<T>;
  int info = 0;
  withWorkspace<T>([&](T* work, int size) {
    if constexpr (isComplex<T>) {
      fortran(routine, vl.job(), vr.job(), n, first.data(), n, second.data(), n, values.data,
              beta.data(), vl.data(), n, vr.data(), n, work, size, rwork.data(), &info);
    } else {
      fortran(routine, vl.job(), vr.job(), n, first.data(), n, second.data(), n, real.data(),
              imaginary.data(), beta.data(), vl.data(), n, vr.data(), n, work, size, &info);
    }
  });
  requireConverged(info, "The QZ iteration");
  const double negligible = 4 * kEpsilon * oneNorm(b);
  for (int j = 0; j < n; ++j) {
    if (!isComplex<T> && imaginary[j] < 0 && j > 0) {
      values[j] = std::conj(values[j - 1]);
      continue;
    }
    const Complex alpha = isComplex<T> ? values[j] : Complex(real[j], imaginary[j]);
    values[j] = modulus(beta[j]) <= negligible ? Complex(kInfinity) : alpha / beta[j];
  }
  const auto order = sortValues(values);
  vr.finish(order, imaginary);
  vl.finish(order, imaginary);
}

// Returns a·x, by one real product when a is real.
template <class T>
std::vector<Complex> applyToComplex(Dense<T> a, Dense<Complex> x) {
  std::vector<Complex> result(x.size());
  const Dense<Complex> y{result.data(), x.rows, x.cols};
  if (a.rows <= 8) {
    for (int j = 0; j < x.cols; ++j) {
      for (int k = 0; k < x.rows; ++k) {
        for (int i = 0; i < x.rows; ++i) y(i, j) += a(i, k) * x(k, j);
      }
    }
  } else if constexpr (isComplex<T>) {
    multiply<T>('N', 'N', 1, a, x, 0, y);
  } else {
    const size_t size = x.size();
    std::vector<double> parts(2 * size), product(2 * size);
    for (size_t i = 0; i < size; ++i) {
      parts[i] = x.data[i].real();
      parts[i + size] = x.data[i].imag();
    }
    multiply<T>('N', 'N', 1, a, {parts.data(), x.rows, 2 * x.cols}, 0,
                {product.data(), x.rows, 2 * x.cols});
    for (size_t i = 0; i < size; ++i) result[i] = {product[i], product[i + size]};
  }
  return result;
}

// Backward errors ‖Ax − λBx‖ / ((‖A‖ + |λ|‖B‖)‖x‖) in the 1-norm. Given unit left vectors too,
// the condition numbers: 1/|yᴴx|, or for a pencil that of the chordal distance after scaling
// A and B to unit norm.
template <class T>
void measureEigenpairs(Dense<T> a, Dense<T> b, Span<Complex> values, Dense<Complex> right,
                       Dense<Complex> left, Span<double> residuals, Span<double> conditions) {
  const int n = orderOf(a), count = right.cols;
  require((b.omitted() || b.hasShape(n, n)) && right.rows == n && values.hasSize(count) &&
              residuals.hasSize(count) &&
              (left.omitted() || (left.hasShape(n, count) && conditions.hasSize(count))),
          "The sizes of the eigenpairs do not agree.");
  const auto ax = applyToComplex(a, right);
  const auto product = b.omitted() ? std::vector<Complex>() : applyToComplex(b, right);
  const Complex* bx = b.omitted() ? right.data : product.data();
  const double tiny = std::numeric_limits<double>::min();
  const double normA = std::max(oneNorm(a), tiny);
  const double normB = b.omitted() ? 1 : std::max(oneNorm(b), tiny);
  for (int j = 0; j < count; ++j) {
    const bool infinite = std::isinf(values[j].real());
    const Complex alpha = infinite ? 1 : values[j];
    const double beta = infinite ? 0 : 1;
    double error = 0, size = 0;
    Complex yax = 0, ybx = 0;
    for (size_t i = static_cast<size_t>(j) * n, end = i + n; i < end; ++i) {
      error += modulus(beta * ax[i] - alpha * bx[i]);
      size += modulus(right.data[i]);
      if (left.omitted()) continue;
      yax += std::conj(left.data[i]) * ax[i];
      ybx += std::conj(left.data[i]) * bx[i];
    }
    residuals[j] = error / size / (beta * normA + modulus(alpha) * normB);
    if (left.omitted()) continue;
    conditions[j] =
        1 /
        (b.omitted() ? modulus(ybx) : modulus(Complex(modulus(yax) / normA, modulus(ybx) / normB)));
  }
}

// standardEigen and measureEigenpairs in one call, since small matrices feel each crossing from
// JavaScript. `report` receives the values, then the residuals, then the condition numbers.
template <class T>
void measuredEigen(Dense<T> a, bool balance, Span<double> report, Dense<Complex> right,
                   Dense<Complex> left) {
  const size_t n = orderOf(a);
  require(report.size == 4 * n, "The report must have four numbers for each row.");
  std::vector<Complex> storage(left.omitted() ? a.size() : 0);
  if (left.omitted()) left = {storage.data(), a.rows, a.cols};
  const Span<Complex> values{reinterpret_cast<Complex*>(report.data), n};
  standardEigen(a, balance, values, right, left);
  measureEigenpairs(a, {}, values, right, left, {report.data + 2 * n, n}, {report.data + 3 * n, n});
}

// a = L⁻¹·a·L⁻ᴴ in its lower triangle.
template <class T>
void reduceHermitianPencil(Dense<T> a, Dense<T> lower) {
  int n = orderOf(a), info = 0;
  require(lower.hasShape(n, n), "The sizes of a pencil do not agree.");
  BlasLease lease(1.0 * a.size() * n);
  fortran(hegst<T>, 1, 'L', n, a.data, a.stride(), lower.data, a.stride(), &info);
}

// All eigenvalues, ascending, from the lower triangle. Vectors, if wanted, overwrite a.
template <class T>
void hermitianEigen(Dense<T> a, bool wantVectors, Span<double> values) {
  int n = orderOf(a), info = 0;
  require(values.hasSize(n), "There must be room for one value for each row.");
  requireFinite(a);
  BlasLease lease(1.0 * a.size() * n);
  const int rsize = isComplex<T> ? workspaceSize(1 + 5.0 * n + (wantVectors ? 2.0 * n * n : 0)) : 1;
  workspaceSize(wantVectors ? 1 + 6.0 * n + 2.0 * n * n : 0);
  std::vector<double> rwork(rsize);
  std::vector<int> iwork(3 + 5 * static_cast<size_t>(n));
  auto call = [&](T* work, int size, auto... rest) {
    fortran(heevd<T>, wantVectors ? 'V' : 'N', 'L', n, a.data, a.stride(), values.data, work, size,
            rest..., iwork.data(), static_cast<int>(iwork.size()), &info);
  };
  T query = 0;
  isComplex<T> ? call(&query, -1, rwork.data(), rsize) : call(&query, -1);
  // The complex query leaves no room for a blocked back-transformation, which is far faster.
  const int size = workspaceSize(std::real(query) + 64.0 * n + 4160);
  std::vector<T> work(size);
  isComplex<T> ? call(work.data(), size, rwork.data(), rsize) : call(work.data(), size);
  requireConverged(info, "The Hermitian eigensolver");
}

// The eigenpairs from index `first`, as many as `values` holds. Destroys a.
template <class T>
void hermitianEigenSubset(Dense<T> a, int first, Span<double> values, Dense<T> vectors) {
  int n = orderOf(a), count = vectors.cols, found = 0, info = 0;
  require(
      vectors.rows == n && values.hasSize(count) && count > 0 && first >= 0 && first <= n - count,
      "The subset of eigenvalues is out of range.");
  requireFinite(a);
  BlasLease lease(1.0 * a.size() * n);
  std::vector<double> all(n), rwork(24 * static_cast<size_t>(n));
  std::vector<int> support(2 * static_cast<size_t>(n)), iwork(10 * static_cast<size_t>(n));
  withWorkspace<T>([&](T* work, int size) {
    auto call = [&](auto... rest) {
      fortran(heevr<T>, 'V', 'I', 'L', n, a.data, n, 0.0, 0.0, first + 1, first + count,
              std::numeric_limits<double>::min(), &found, all.data(), vectors.data, n,
              support.data(), work, size, rest..., iwork.data(), 10 * n, &info);
    };
    isComplex<T> ? call(rwork.data(), 24 * n) : call();
  });
  requireConverged(info != 0 || found != count, "The Hermitian eigensolver");
  std::copy_n(all.data(), count, values.data);
}

}  // namespace resolvent
