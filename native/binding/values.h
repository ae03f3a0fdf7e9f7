// Arguments and plain objects. Keys and values go through the channel instead.
#pragma once

#include <napi.h>

#include <limits>

#include "binding/errors.h"
#include "core/base/settings.h"
#include "core/cache/meta.h"

namespace cuckoo::binding {

struct Buffer {
  uint8_t* data = nullptr;
  size_t size = 0;
};

template <class T>
T toWhole(double number) {
  constexpr auto kMax = std::min<uint64_t>(std::numeric_limits<T>::max(), Meta::kMaxWeight);
  expect(number >= 0 && number <= static_cast<double>(kMax), "A number is out of range");
  return static_cast<T>(number);
}

// An argument, or a property of one. lib/ validates and words the errors. The checks here are
// those that memory safety depends on.
struct Argument {
  napi_env env;
  napi_value value;

  // lib/ gives each property that is read as the object's own, so that no user code runs.
  Argument operator[](const char* name) const { return {env, Napi::Object(env, value).Get(name)}; }

  [[nodiscard]] double number() const {
    double number = 0;
    expect(napi_get_value_double(env, value, &number) == napi_ok, "Expected a number");
    return number;
  }

  template <class T = uint32_t>
  [[nodiscard]] T whole() const {
    return toWhole<T>(number());
  }

  [[nodiscard]] bool flag() const {
    bool flag = false;
    expect(napi_get_value_bool(env, value, &flag) == napi_ok, "Expected a boolean");
    return flag;
  }

  [[nodiscard]] uint64_t word() const {
    uint64_t word = 0;
    bool exact = false;
    expect(napi_get_value_bigint_uint64(env, value, &word, &exact) == napi_ok && exact,
           "Expected a bigint of 64 bits");
    return word;
  }

  // In UTF-8.
  [[nodiscard]] std::string text() const { return Napi::String(env, value); }

  // The bytes of a Uint8Array, which stay valid until JavaScript next runs.
  [[nodiscard]] Buffer buffer() const {
    napi_typedarray_type type = napi_int8_array;
    size_t size = 0;
    void* data = nullptr;
    const napi_status status =
        napi_get_typedarray_info(env, value, &type, &size, &data, nullptr, nullptr);
    expect(status == napi_ok && type == napi_uint8_array, "Expected a Uint8Array");
    return {static_cast<uint8_t*>(data), size};
  }

  [[nodiscard]] CollectionKind kind() const {
    const auto kind = static_cast<CollectionKind>(whole<uint8_t>());
    expect(kind >= CollectionKind::Map && kind <= CollectionKind::ReadonlySet,
           "No such kind of collection");
    return kind;
  }
};

// A plain object for a call to return.
class Result {
 public:
  explicit Result(napi_env env) : object_(Napi::Object::New(env)) {}

  // The property is defined rather than assigned, so that no setter of Object.prototype runs.
  template <class T>
  Result& with(const char* name, const T& value) {
    object_.DefineProperty(Napi::PropertyDescriptor::Value(
        name, Napi::Value::From(object_.Env(), value), napi_default_jsproperty));
    return *this;
  }

  operator napi_value() const { return object_; }

 private:
  Napi::Object object_;
};

}  // namespace cuckoo::binding
