// The loop behind set algebra, copies, comparisons, and adding or deleting many keys.
#pragma once

#include "core/batch.h"

namespace cuckoo {

// Looks keys up in one store, the probe. For each, in order, it then does one thing to a target if
// the key is present and another if it is absent. The probe may be the target.
class Sieve {
 public:
  enum class Action : uint8_t {
    Skip = 0,
    Add = 1,  // unless the target has the key
    Delete = 2,
    Stop = 3,
  };

  struct Rule {
    Action present;
    Action absent;
  };

  Sieve(const Store& probe, Rule rule, Store& target)
      : probe_(probe), target_(target), rule_(rule) {}

  // These return false if they stopped. If they throw, the keys up to some point have been done.

  // For a batch of the probe's. A key's lookup does not see what is done for others in the batch.
  bool pass(Batch& keys) { return pass(keys, nullptr); }
  // For the keys of a map or set, which may be the probe or the target. A map's values count
  // too: another map gets them with the keys, or as the probe must have them.
  bool pass(const Store& source);

 private:
  bool pass(Batch& keys, const Fields* values);

  const Store& probe_;
  Store& target_;
  Rule rule_;
};

}  // namespace cuckoo
