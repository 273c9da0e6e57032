// Views of memory that the caller owns, and the error type of all kernels.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

namespace resolvent {

using Complex = std::complex<double>;
template <class T>
constexpr bool isComplex = std::is_same_v<T, Complex>;
constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

// `code` becomes the code of the ResolventError that the user sees.
struct Failure : std::runtime_error {
  Failure(const char* code, const std::string& message) : std::runtime_error(message), code(code) {}
  const char* code;
};

inline void require(bool condition, const char* message) {
  if (!condition) throw Failure("INVALID_ARGUMENT", message);
}

inline double conjugate(double x) { return x; }
inline Complex conjugate(Complex z) { return std::conj(z); }
// |re| + |im|: within a factor of √2 of the modulus, and much cheaper.
inline double magnitude(double x) { return std::abs(x); }
inline double magnitude(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }
inline double squaredModulus(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }
inline double modulus(double x) { return std::abs(x); }
inline double modulus(Complex z) {
  const double square = squaredModulus(z);
  return square > 1e-280 && square < 1e280 ? std::sqrt(square) : std::abs(z);
}

template <class T>
struct Span {
  T* data = nullptr;
  size_t size = 0;
  T& operator[](size_t i) const { return data[i]; }
  T* begin() const { return data; }
  T* end() const { return data + size; }
  bool hasSize(long long count) const { return static_cast<long long>(size) == count; }
};

// Column-major. An omitted optional matrix has no rows and no columns.
template <class T>
struct Dense {
  T* data = nullptr;
  int rows = 0;
  int cols = 0;
  T& operator()(size_t i, size_t j) const { return data[i + j * rows]; }
  T* column(size_t j) const { return data + j * rows; }
  size_t size() const { return static_cast<size_t>(rows) * cols; }
  int stride() const { return std::max(rows, 1); }
  bool omitted() const { return rows == 0 && cols == 0; }
  bool hasShape(int m, int n) const { return rows == m && cols == n; }
  std::vector<T> copy() const { return {data, data + size()}; }
};

// Compressed by column, rows ascending.
template <class T>
struct Sparse {
  int rows = 0;
  int cols = 0;
  Span<int> columnStart;
  Span<int> rowIndex;
  Span<T> values;
  bool omitted() const { return columnStart.size == 0; }

  void validate() const {
    require(columnStart.hasSize(cols + 1LL) && columnStart[0] == 0 &&
                rowIndex.hasSize(columnStart[cols]) && values.size == rowIndex.size,
            "The arrays of a sparse matrix have inconsistent lengths.");
    for (int j = 0; j < cols; ++j) {
      require(columnStart[j] <= columnStart[j + 1] && columnStart[j + 1] <= columnStart[cols],
              "The column starts of a sparse matrix must ascend.");
      int previous = -1;
      for (int p = columnStart[j]; p < columnStart[j + 1]; previous = rowIndex[p++]) {
        require(rowIndex[p] > previous && rowIndex[p] < rows,
                "The row indices of a sparse matrix must ascend in each column and be in range.");
      }
    }
  }

  void multiply(const T* x, T* y) const {
    std::fill_n(y, rows, T(0));
    for (int j = 0; j < cols; ++j) {
      const T factor = x[j];
      for (int p = columnStart[j]; p < columnStart[j + 1]; ++p)
        y[rowIndex[p]] += values[p] * factor;
    }
  }
};

template <class T>
bool allFinite(const T* data, size_t size) {
  const double* numbers = reinterpret_cast<const double*>(data);
  return std::all_of(numbers, numbers + size * (isComplex<T> ? 2 : 1),
                     [](double x) { return std::isfinite(x); });
}

// LAPACK's iterations can hang or overrun their arrays on a NaN.
template <class T>
void requireFinite(Dense<T> a) {
  if (!allFinite(a.data, a.size())) {
    throw Failure("NOT_FINITE",
                  "A matrix holds NaN or infinity, perhaps from overflow. Rescale the problem.");
  }
}

template <class T>
int orderOf(Dense<T> a) {
  require(a.rows == a.cols, "The matrix must be square.");
  return a.rows;
}

template <class T>
double oneNorm(Dense<T> a) {
  double norm = 0;
  for (int j = 0; j < a.cols; ++j) {
    double sum = 0;
    for (int i = 0; i < a.rows; ++i) sum += modulus(a(i, j));
    norm = std::max(norm, sum);
  }
  return norm;
}

// Native memory that JavaScript holds by a handle.
struct Resource {
  virtual ~Resource() = default;
  virtual size_t bytes() const = 0;
};

}  // namespace resolvent
