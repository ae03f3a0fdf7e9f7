#include "core/readonly/spool.h"

#include <array>

namespace cuckoo::readonly {

void Rows::add(const Entry& entry) {
  const size_t size = recordSize(entry);
  const size_t end = size_ + sizeof(uint32_t) + size;
  if (end > memory_.size()) {
    Block larger(std::max(end, 2 * size_));
    copyBytes(larger.data(), bytes());
    memory_ = std::move(larger);
  }
  wire::Out out(memory_.data() + size_);
  out.put(static_cast<uint32_t>(size));
  writeRecord(out, entry);
  size_ = end;
}

// SipHash from the start, since changing the hash later would mean reading every key again.
Spool::Spool(ScratchFile& file, const Settings& settings)
    : file_(file),
      hasher_(settings.seed, true, settings.tuning.tagMask),
      index_(settings),
      maxEntries_(settings.tuning.maxEntries),
      ofFirst_(file),
      ofReplaced_(file) {}

void Spool::add(const Rows& rows) {
  const Bytes latest = rows.bytes();
  file_.append(latest);
  std::array<Field, kBatchLimit> keys;
  std::array<Tag, kBatchLimit> tags;
  std::array<uint64_t, kBatchLimit> starts;
  for (wire::In in(latest); !in.atEnd();) {
    size_t count = 0;
    for (; count < kBatchLimit && !in.atEnd(); ++count) {
      starts[count] = file_.size() - in.rest().size;
      keys[count] = readOwnRecord(in.bytes(in.get<uint32_t>())).key;
      tags[count] = hasher_.tag(keys[count]);
    }
    index_.prefetchBuckets(tags.data(), count);
    for (size_t i = 0; i < count; ++i) enter({keys[i], tags[i]}, starts[i], latest);
  }
}

void Spool::enter(const Key& key, uint64_t at, Bytes latest) {
  const Place known = index_.find(key.tag, [&](Place place) {
    const uint64_t fromEnd = file_.size() - (locationOf(place.ref) & ~kReplaced) - sizeof(uint32_t);
    const Bytes bytes = fromEnd <= latest.size ? Bytes{latest.data + latest.size - fromEnd, fromEnd}
                                               : record(place.ref);
    return readOwnRecord(bytes).key == key.field ? place : Place{};
  });
  if (known.found()) {
    locationOf(known.ref) = at | kReplaced;
    return;
  }
  if (size_ == maxEntries_) throw LimitError("A read-only table has at most 2^30 entries");
  if (size_ % kLocationsInBlock == 0) locations_.emplace_back(sizeof(uint64_t) * kLocationsInBlock);
  index_.insert({key.tag, size_});
  locationOf(size_++) = at;
}

}  // namespace cuckoo::readonly
