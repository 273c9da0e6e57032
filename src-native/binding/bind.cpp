#include "binding/bind.h"

#include <climits>

namespace resolvent::binding {
namespace {

struct Entry {
  const char* group;
  const char* name;
  Napi::Value (*function)(const Napi::CallbackInfo&);
};

std::vector<Entry>& entries() {
  static std::vector<Entry> list;
  return list;
}

struct Handle {
  std::unique_ptr<Resource> resource;
  int64_t bytes;

  void release(napi_env env) {
    int64_t total;
    if (resource) napi_adjust_external_memory(env, -bytes, &total);
    resource.reset();
  }
};

constexpr napi_type_tag kHandleTag = {0x7265736f6c76656eULL, 0x745f68616e646c65ULL};

Handle& readHandle(Napi::Value value) {
  require(value.IsExternal() && value.As<Napi::External<Handle>>().CheckTypeTag(&kHandleTag),
          "Expected a handle to native memory.");
  return *value.As<Napi::External<Handle>>().Data();
}

Napi::Value release(const Napi::CallbackInfo& info) {
  try {
    readHandle(info[0]).release(info.Env());
    return info.Env().Undefined();
  } catch (...) {
    rethrowInJavaScript(info.Env());
  }
}

const Export releaseExport(nullptr, "release", release);

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  exports["real"] = Napi::Object::New(env);
  exports["complex"] = Napi::Object::New(env);
  for (const Entry& entry : entries()) {
    Napi::Object owner = entry.group ? exports.Get(entry.group).As<Napi::Object>() : exports;
    owner[entry.name] = Napi::Function::New(env, entry.function, entry.name);
  }
  return exports;
}

}  // namespace

Export::Export(const char* group, const char* name,
               Napi::Value (*function)(const Napi::CallbackInfo&)) {
  entries().push_back({group, name, function});
}

Numbers readTypedArray(Napi::Value value, napi_typedarray_type type) {
  Numbers array{};
  napi_typedarray_type actual;
  require(napi_get_typedarray_info(value.Env(), value, &actual, &array.size, &array.data, nullptr,
                                   nullptr) == napi_ok &&
              actual == type,
          type == napi_int32_array ? "Expected an Int32Array." : "Expected a Float64Array.");
  return array;
}

double readNumber(Napi::Value value) {
  double number = 0;
  require(napi_get_value_double(value.Env(), value, &number) == napi_ok, "Expected a number.");
  return number;
}

int readInteger(Napi::Value value) {
  const double number = readNumber(value);
  require(number == std::floor(number) && std::abs(number) <= INT_MAX,
          "Expected a 32-bit integer.");
  return static_cast<int>(number);
}

Napi::Value readProperty(Napi::Value object, const char* name) {
  require(object.IsObject(), "Expected an object.");
  return object.As<Napi::Object>().Get(name);
}

bool read(Tag<bool>, Napi::Value value) {
  require(value.IsBoolean(), "Expected true or false.");
  return value.As<Napi::Boolean>();
}

std::string read(Tag<std::string>, Napi::Value value) {
  require(value.IsString(), "Expected a string.");
  return value.As<Napi::String>();
}

char read(Tag<char>, Napi::Value value) {
  const std::string text = read(Tag<std::string>(), value);
  require(text.size() == 1 && text[0] >= 'A' && text[0] <= 'Z', "Expected one capital letter.");
  return text[0];
}

Complex read(Tag<Complex>, Napi::Value value) {
  if (value.IsNumber()) return readNumber(value);
  return {readNumber(readProperty(value, "re")), readNumber(readProperty(value, "im"))};
}

Napi::Value write(Napi::Env env, Complex value) {
  Napi::Object object = Napi::Object::New(env);
  object["re"] = value.real();
  object["im"] = value.imag();
  return object;
}

Resource& readResource(Napi::Value value) {
  const Handle& handle = readHandle(value);
  if (!handle.resource) throw Failure("RELEASED", "The factorization was used after its release.");
  return *handle.resource;
}

Napi::Value wrapResource(Napi::Env env, std::unique_ptr<Resource> resource) {
  const auto bytes = static_cast<int64_t>(resource->bytes());
  auto external = Napi::External<Handle>::New(env, new Handle{std::move(resource), bytes},
                                              [](Napi::Env env, Handle* handle) {
                                                handle->release(env);
                                                delete handle;
                                              });
  external.TypeTag(&kHandleTag);
  Napi::MemoryManagement::AdjustExternalMemory(env, bytes);
  return external;
}

void rethrowInJavaScript(Napi::Env env) {
  auto coded = [&](const char* code, const char* message) {
    Napi::Error error = Napi::Error::New(env, message);
    error.Set("code", code);
    return error;
  };
  try {
    throw;
  } catch (const Napi::Error&) {
    throw;
  } catch (const Failure& failure) {
    throw coded(failure.code, failure.what());
  } catch (const std::bad_alloc&) {
    throw coded("TOO_LARGE", "The problem does not fit in memory.");
  } catch (const std::exception& error) {
    throw coded("NATIVE_FAILURE", error.what());
  }
}

NODE_API_MODULE(resolvent, initialize)

}  // namespace resolvent::binding
