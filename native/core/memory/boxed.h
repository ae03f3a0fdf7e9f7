// A value on the heap, or none, that is copied with its owner.
#pragma once

#include <memory>

namespace cuckoo {

// For a member that is large and that most owners never need, such as small maps.
template <class T>
class Boxed : public std::unique_ptr<T> {
 public:
  Boxed() = default;
  explicit Boxed(T value) : std::unique_ptr<T>(std::make_unique<T>(std::move(value))) {}
  Boxed(const Boxed& other) : std::unique_ptr<T>(other ? std::make_unique<T>(*other) : nullptr) {}
  Boxed(Boxed&&) noexcept = default;
  Boxed& operator=(const Boxed& other) { return *this = Boxed(other); }
  Boxed& operator=(Boxed&&) noexcept = default;
  ~Boxed() = default;
};

}  // namespace cuckoo
