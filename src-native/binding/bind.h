// Exposes kernels to JavaScript. Arguments are converted by their C++ types, and each is checked,
// so that no value from JavaScript can make a kernel read or write outside its arrays.
#pragma once

#include <napi.h>

#include <memory>
#include <tuple>
#include <utility>

#include "host/address_space.h"
#include "host/stack.h"
#include "kernels/views.h"

namespace resolvent::binding {

struct Numbers {
  void* data;
  size_t size;
};
Numbers readTypedArray(Napi::Value value, napi_typedarray_type type);
int readInteger(Napi::Value value);
double readNumber(Napi::Value value);
Napi::Value readProperty(Napi::Value object, const char* name);
Resource& readResource(Napi::Value value);
Napi::Value wrapResource(Napi::Env env, std::unique_ptr<Resource> resource);
// Turns the exception being handled into a JavaScript error with a `code`.
[[noreturn]] void rethrowInJavaScript(Napi::Env env);

template <class T>
struct Tag {};

inline int read(Tag<int>, Napi::Value value) { return readInteger(value); }
inline double read(Tag<double>, Napi::Value value) { return readNumber(value); }
bool read(Tag<bool>, Napi::Value value);
std::string read(Tag<std::string>, Napi::Value value);
char read(Tag<char>, Napi::Value value);
Complex read(Tag<Complex>, Napi::Value value);

// For each kind of array, `undefined` stands for one that is omitted.
template <class T>
Span<T> read(Tag<Span<T>>, Napi::Value value) {
  if (value.IsUndefined()) return {};
  const Numbers array =
      readTypedArray(value, std::is_same_v<T, int> ? napi_int32_array : napi_float64_array);
  require(!isComplex<T> || array.size % 2 == 0, "A complex array must have an even length.");
  return {static_cast<T*>(array.data), isComplex<T> ? array.size / 2 : array.size};
}

template <class T>
Dense<T> read(Tag<Dense<T>>, Napi::Value value) {
  if (value.IsUndefined()) return {};
  const int rows = readInteger(readProperty(value, "rows"));
  const int cols = readInteger(readProperty(value, "cols"));
  const Span<T> data = read(Tag<Span<T>>(), readProperty(value, "data"));
  require(rows >= 0 && cols >= 0 && data.hasSize(1LL * rows * cols),
          "The data of a matrix does not match its shape. Its buffer may have been transferred.");
  return {data.data, rows, cols};
}

template <class T>
Sparse<T> read(Tag<Sparse<T>>, Napi::Value value) {
  if (value.IsUndefined()) return {};
  const Sparse<T> matrix{readInteger(readProperty(value, "rows")),
                         readInteger(readProperty(value, "cols")),
                         read(Tag<Span<int>>(), readProperty(value, "columnStart")),
                         read(Tag<Span<int>>(), readProperty(value, "rowIndex")),
                         read(Tag<Span<T>>(), readProperty(value, "values"))};
  require(matrix.rows >= 0 && matrix.cols >= 0, "The shape of a matrix must not be negative.");
  matrix.validate();
  return matrix;
}

template <class T>
const T& read(Tag<const T&>, Napi::Value value) {
  const T* resource = dynamic_cast<const T*>(&readResource(value));
  require(resource != nullptr, "The handle is of the wrong kind.");
  return *resource;
}

template <class T>
const T* read(Tag<const T*>, Napi::Value value) {
  return value.IsUndefined() ? nullptr : &read(Tag<const T&>(), value);
}

Napi::Value write(Napi::Env env, Complex value);
inline Napi::Value write(Napi::Env env, std::unique_ptr<Resource> resource) {
  return wrapResource(env, std::move(resource));
}
template <class T>
Napi::Value write(Napi::Env env, T value) {
  return Napi::Value::From(env, value);
}

template <class Result, class... Parameters, size_t... Index>
Napi::Value invoke(Result (*kernel)(Parameters...), const Napi::CallbackInfo& info,
                   std::index_sequence<Index...>) {
  const std::tuple<Parameters...> arguments{read(Tag<Parameters>(), info[Index])...};
  holdCushion();
  if constexpr (std::is_void_v<Result>) {
    onKernelStack([&] { std::apply(kernel, arguments); });
    return info.Env().Undefined();
  } else {
    Result result{};
    onKernelStack([&] { result = std::apply(kernel, arguments); });
    return write(info.Env(), std::move(result));
  }
}

template <class Result, class... Parameters>
constexpr auto indicesOf(Result (*)(Parameters...)) {
  return std::index_sequence_for<Parameters...>();
}

template <auto Kernel>
Napi::Value call(const Napi::CallbackInfo& info) {
  try {
    return invoke(Kernel, info, indicesOf(Kernel));
  } catch (...) {
    rethrowInJavaScript(info.Env());
  }
}

// Constructing one adds a function to the addon: to its `real` or `complex` group, or to none.
struct Export {
  Export(const char* group, const char* name, Napi::Value (*function)(const Napi::CallbackInfo&));
};

}  // namespace resolvent::binding

// Exports a kernel under its own name.
#define RESOLVENT_EXPORT(kernel)                          \
  static const resolvent::binding::Export kernel##Export( \
      nullptr, #kernel, resolvent::binding::call<resolvent::kernel>)

// Exports the real and the complex instance of a kernel template.
#define RESOLVENT_EXPORT_FIELDS(kernel)                                       \
  static const resolvent::binding::Export kernel##Exports[] = {               \
      {"real", #kernel, resolvent::binding::call<resolvent::kernel<double>>}, \
      {"complex", #kernel, resolvent::binding::call<resolvent::kernel<resolvent::Complex>>}}
