// Discrete Fourier and cosine transforms, in place and unnormalized, on FFTW.
#pragma once

#include <fftw3.h>

#include <map>
#include <memory>

#include "host/address_space.h"
#include "host/library_lock.h"
#include "kernels/views.h"

namespace resolvent {

using Plan = std::shared_ptr<std::remove_pointer_t<fftw_plan>>;

// Only execution is thread-safe in FFTW, so plans are made and destroyed under one lock.
RESOLVENT_LIBRARY_LOCK(plannerMutex);

// FFTW aborts if it cannot allocate. For a prime length its tables and buffers take up to this many
// numbers for each one along an axis.
constexpr size_t kFftwOverhead = 12;

template <class Make>
Plan cachedPlan(const std::vector<int>& key, size_t longestAxis, Make make) {
  static auto& plans = *new std::map<std::vector<int>, Plan>;
  if (!leavesRoomForHeap(kFftwOverhead * longestAxis * sizeof(Complex))) throw std::bad_alloc();
  std::lock_guard lock(plannerMutex);
  if (const auto found = plans.find(key); found != plans.end()) return found->second;
  if (plans.size() >= 64) plans.clear();
  const fftw_plan made = make();
  require(made != nullptr, "FFTW cannot plan this transform.");
  return plans[key] = Plan(made, [](fftw_plan old) {
           std::lock_guard lock(plannerMutex);
           fftw_destroy_plan(old);
         });
}

// The first index of `shape` varies fastest.
inline void fourierTransform(Span<Complex> data, Span<int> shape, bool inverse) {
  double size = 1;
  for (int length : shape) size *= std::max(length, 0);
  require(shape.size > 0 && size > 0 && size == data.size, "The shape does not match the data.");
  auto* numbers = reinterpret_cast<fftw_complex*>(data.data);
  std::vector<int> key(std::make_reverse_iterator(shape.end()),
                       std::make_reverse_iterator(shape.begin()));
  key.insert(key.end(), {inverse, fftw_alignment_of(numbers[0])});
  const Plan plan = cachedPlan(key, *std::max_element(shape.begin(), shape.end()), [&] {
    return fftw_plan_dft(static_cast<int>(shape.size), key.data(), numbers, numbers,
                         inverse ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
  });
  fftw_execute_dft(plan.get(), numbers, numbers);
}

// Of type II, or of type III if `inverse`, on the real and imaginary parts alike.
inline void cosineTransform(Span<Complex> data, bool inverse) {
  require(data.size > 0 && data.size < (1u << 30), "The length of a transform is out of range.");
  const int n = static_cast<int>(data.size);
  auto* numbers = reinterpret_cast<double*>(data.data);
  const fftw_r2r_kind kind = inverse ? FFTW_REDFT01 : FFTW_REDFT10;
  const Plan plan = cachedPlan({n, inverse}, n, [&] {
    return fftw_plan_many_r2r(1, &n, 2, numbers, nullptr, 2, 1, numbers, nullptr, 2, 1, &kind,
                              FFTW_ESTIMATE | FFTW_UNALIGNED);
  });
  fftw_execute_r2r(plan.get(), numbers, numbers);
}

}  // namespace resolvent
