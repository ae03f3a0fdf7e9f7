#include "core/sieve.h"

#include <optional>

namespace cuckoo {
namespace {

bool isMap(const Store& store) { return store.settings().kind == CollectionKind::Map; }

// Values compare as keys do, so -0 equals 0.
bool sameValue(const Field& a, const Field& b) {
  const auto isZero = [](const Field& field) {
    if (field.kind == Kind::Int32) return load<int32_t>(field.bytes.data) == 0;
    return field.kind == Kind::Float64 && load<double>(field.bytes.data) == 0;
  };
  return a == b || (isZero(a) && isZero(b));
}

}  // namespace

bool Sieve::pass(Batch& keys, const Fields* values) {
  const bool comparesValues = values != nullptr && isMap(probe_);
  const bool addsValues = values != nullptr && isMap(target_);
  const bool probesTarget = &probe_ == &target_;
  const bool sharesTags = probe_.hasher() == target_.hasher();

  // First what to do is decided for all, so that the target's misses overlap as the probe's do.
  struct Choice {
    Action action;
    uint8_t position;
  };
  std::array<Choice, kBatchLimit> choices;
  size_t chosen = 0;
  keys.prefetch();
  size_t i = 0;
  for (; i < keys.size(); ++i) {
    const Record record = keys.recordOf(i);
    const bool present =
        record.found() && (!comparesValues || sameValue(probe_.entry(record).value, (*values)[i]));
    const Action action = present ? rule_.present : rule_.absent;
    if (action == Action::Stop) break;
    choices[chosen] = {action, static_cast<uint8_t>(i)};
    chosen += action == Action::Skip ? 0 : 1;
  }

  std::optional<Batch> ofTarget;
  if (!probesTarget) {
    ofTarget.emplace(target_);
    for (size_t j = 0; j < chosen; ++j) {
      const Key key = keys.key(choices[j].position);
      ofTarget->add(sharesTags ? key : target_.hasher().key(key.field));
    }
    ofTarget->prefetch();
  }

  // The keys may lie in the target's own records.
  const Store::CompactionPause pause(target_, chosen);
  for (size_t j = 0; j < chosen; ++j) {
    const auto [action, position] = choices[j];
    const Lookup lookup = ofTarget ? ofTarget->find(j) : keys.find(position);
    if (action == Action::Delete) {
      if (lookup.found()) target_.erase(lookup);
    } else if (!lookup.found()) {
      target_.insert({keys.field(position), addsValues ? (*values)[position] : Field{}, {}},
                     lookup.tag);
    }
  }
  return i == keys.size();
}

bool Sieve::pass(const Store& source) {
  Batch keys(probe_);
  Fields values;
  for (Cursor cursor;; keys.clear()) {
    source.walk(0, cursor, [&](const Entry& entry, Sequence /*sequence*/) {
      values.put(keys.size(), entry.value);
      keys.add(probe_.hasher().key(entry.key));
      return keys.size() < kBatchLimit;
    });
    if (!pass(keys, isMap(source) ? &values : nullptr)) return false;
    if (keys.size() < kBatchLimit) return true;
  }
}

}  // namespace cuckoo
