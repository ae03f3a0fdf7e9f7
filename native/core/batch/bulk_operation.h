// The loop behind set algebra, copies, comparisons, and adding or deleting many keys.
#pragma once

#include <vector>

#include "core/batch/batch.h"

namespace cuckoo {

// Looks keys up in one table, called the probe. For each key, in order, it then does one thing to a
// target if the probe has the key, and another if not. An intersection, for example, adds the keys
// that are present and skips the rest. The probe may be the target. A probe or a source is a Store
// or a readonly::Table.
class BulkOperation {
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

    [[nodiscard]] bool changesTarget() const {
      const auto changes = [](Action action) {
        return action == Action::Add || action == Action::Delete;
      };
      return changes(present) || changes(absent);
    }
  };

  // The target may be null if the rule does not change it.
  BulkOperation(Rule rule, Store* target) : target_(target), rule_(rule) {}

  // Both of these return false if the rule stopped them. If they throw, the keys up to some point
  // have been done.

  // Runs on a batch that was made for the probe. A key's lookup does not see what is done for
  // others in the batch.
  template <class Probe>
  bool run(Batch<Probe>& keys, const Fields* values = nullptr);

  // Runs on all keys of `source`, which may be the probe or the target. If it is a map its values
  // count too: a target that is a map gets them with the keys, and in a probe that is a map a key
  // is present only if it has the same value.
  template <class Source, class Probe>
  bool runAll(const Source& source, const Probe& probe) {
    Batch keys(probe);
    Fields values;
    // A read-only table's file may be overwritten at any moment. A key that changed between being
    // hashed and being stored would corrupt the target, so such a source's keys are copied first.
    constexpr bool kMayChange = !std::is_same_v<Source, Store>;
    std::array<std::vector<uint8_t>, kMayChange ? kBatchLimit : 0> copies;
    for (Cursor cursor;; keys.clear()) {
      source.walk(0, cursor, [&](const Entry& entry, Sequence /*sequence*/) {
        Field key = entry.key;
        if constexpr (kMayChange) {
          std::vector<uint8_t>& copy = copies[keys.size()];
          if (copy.size() <= key.bytes.size) copy.resize(key.bytes.size + 1);
          copyBytes(copy.data(), key.bytes);
          key.bytes.data = copy.data();
        }
        values.put(keys.size(), entry.value);
        keys.add(probe.hasher().key(key));
        return keys.size() < kBatchLimit;
      });
      if constexpr (kMayChange) source.image().checkUnchanged();
      if (!run(keys, isMap(source.kind()) ? &values : nullptr)) return false;
      if (keys.size() < kBatchLimit) return true;
    }
  }

  // Whether the last `run` added the key at this position of its batch.
  [[nodiscard]] bool added(size_t position) const { return added_[position]; }

 private:
  struct Choice {
    Action action;
    uint8_t position;  // in the batch
  };

  template <class Probe>
  void apply(const Choice* choices, size_t count, Batch<Probe>& keys, const Fields* values);

  Store* target_;
  Rule rule_;
  std::bitset<kBatchLimit> added_;
};

}  // namespace cuckoo
