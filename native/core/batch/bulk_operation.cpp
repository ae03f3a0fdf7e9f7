#include "core/batch/bulk_operation.h"

#include "core/readonly/table.h"

namespace cuckoo {
namespace {

// Values compare as keys do, so -0 equals 0.
bool sameValue(const Field& a, const Field& b) {
  const auto isZero = [](const Field& field) { return isNumber(field) && numberOf(field) == 0; };
  return a == b || (isZero(a) && isZero(b));
}

}  // namespace

// It first chooses the action for every key, and only then applies them. That way the target's
// cache misses overlap, as the probe's do.
template <class Probe>
bool BulkOperation::run(Batch<Probe>& keys, const Fields* values) {
  const Probe& probe = keys.table();
  const bool comparesValues = values != nullptr && isMap(probe.kind());
  std::array<Choice, kBatchLimit> choices;
  size_t chosen = 0;
  added_.reset();
  keys.prefetch();
  size_t i = 0;
  for (; i < keys.size(); ++i) {
    const auto record = keys.recordOf(i);
    const bool present =
        record.found() &&
        (!comparesValues || sameValue(probe.valueOf(record, keys.field(i)), (*values)[i]));
    const Action action = present ? rule_.present : rule_.absent;
    if (action == Action::Stop) break;
    choices[chosen] = {action, static_cast<uint8_t>(i)};
    chosen += action == Action::Skip ? 0 : 1;
  }
  // The target must not be changed on the word of a file that has been overwritten.
  if constexpr (!std::is_same_v<Probe, Store>) probe.image().checkUnchanged();
  if (chosen != 0) apply(choices.data(), chosen, keys, values);
  return i == keys.size();
}

template bool BulkOperation::run(Batch<Store>& keys, const Fields* values);
template bool BulkOperation::run(Batch<readonly::Table>& keys, const Fields* values);

template <class Probe>
void BulkOperation::apply(const Choice* choices, size_t count, Batch<Probe>& keys,
                          const Fields* values) {
  Store& target = *target_;
  const bool addsValues = values != nullptr && isMap(target.kind());
  // `find` takes the number of a choice, and looks its key up in the target.
  const auto applyEach = [&](auto find) {
    // The keys may view the target's own records, which therefore must not move meanwhile.
    const Store::CompactionPause pause(target, count);
    for (size_t i = 0; i < count; ++i) {
      const auto [action, position] = choices[i];
      const Lookup lookup = find(i);
      if (action == Action::Delete) {
        if (lookup.found()) target.erase(lookup);
      } else if (!lookup.found()) {
        target.insert({keys.field(position), addsValues ? (*values)[position] : Field{}, {}},
                      lookup.tag);
        added_[position] = true;
      }
    }
  };

  if constexpr (std::is_same_v<Probe, Store>) {
    if (&keys.table() == &target)
      return applyEach([&](size_t i) { return keys.find(choices[i].position); });
  }
  const bool sharesTags = keys.table().hasher() == target.hasher();
  Batch ofTarget(target);
  for (size_t i = 0; i < count; ++i) {
    const Key key = keys.key(choices[i].position);
    ofTarget.add(sharesTags ? key : target.hasher().key(key.field));
  }
  ofTarget.prefetch();
  applyEach([&](size_t i) { return ofTarget.find(i); });
}

}  // namespace cuckoo
