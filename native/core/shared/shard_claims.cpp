// Claims: each is the right to store the result of a load, and ends when its key is written.
//
// A claim is a record, usually under the key itself. But a refresh leaves the old entry there for
// others to read. Its claim therefore lies under a key of its own that has the same tag, and so the
// same buckets.
#include "core/shared/shard.h"

namespace cuckoo::shared {
namespace {

// The key of a refresh's claim: a mark, and a hash of the entry's key.
class RefreshKey {
 public:
  explicit RefreshKey(const Key& key) : tag_(key.tag) {
    store(&bytes_[8], xxh64(key.field.bytes, static_cast<uint64_t>(key.field.kind)));
  }

  [[nodiscard]] Key key() const { return {{Kind::Latin1, {bytes_.data(), bytes_.size()}}, tag_}; }

 private:
  std::array<uint8_t, 16> bytes_{0, 'r', 'e', 'f', 'r', 'e', 's', 'h'};
  Tag tag_;
};

}  // namespace

bool Shard::hasClaimTagged(Tag tag) const {
  if (head_.claims == 0) return false;
  for (Matches match = index_.matches(tag); match.any(); match.next()) {
    if (at(match.ref()).isClaim()) return true;
  }
  return false;
}

Record Shard::findRefresh(const Key& key) const {
  if (!hasClaimTagged(key.tag)) return {};
  const Record record = find(RefreshKey(key).key());
  return record.isClaim() ? record : Record{};
}

// The key's claim, of a first load or of a refresh.
Record Shard::findClaim(const Key& key) const {
  const Record record = find(key);
  return record.isClaim() ? record : findRefresh(key);
}

Claim Shard::claimIn(const Record& record) const {
  std::array<uint8_t, Record::kClaimSize> bytes{};
  const auto claim = load<Claim>(record.readValue(pages_, bytes.data()).bytes.data);
  require(claim.ticket > 0);
  return claim;
}

std::optional<Lease> Shard::claimOn(const Key& key) const {
  const Record record = findClaim(key);
  if (!record.found()) return std::nullopt;
  // A lease that ends too far ahead is damage, or the clock was set back.
  const Meta& lease = record.meta;
  return Lease{claimIn(record),
               !lease.timed() || !(std::abs(lease.deadline - now_ - kLeaseMs) <= kLeaseMs)};
}

bool Shard::putClaim(const Key& key, const Claim& claim) {
  const Field value{Record::kClaim, {reinterpret_cast<const uint8_t*>(&claim), sizeof claim}};
  if (layout_.isTooLarge(key, value)) return false;
  if (const Record old = find(key); old.found()) remove(old);
  add(key, value, {Meta::kTimed, now_ + kLeaseMs, kLeaseMs});
  return true;
}

bool Shard::claim(const Key& key, const Claim& claim, bool keepsEntry) {
  const Record entry = find(key);
  if (entry.found() && !entry.isClaim() && (keepsEntry || grace() > 0))
    return putClaim(RefreshKey(key).key(), claim);
  endRefresh(key);
  sweep();
  return putClaim(key, claim);
}

bool Shard::renewClaim(const Key& key, const Claim& claim) {
  Record record = findClaim(key);
  if (!record.found() || claimIn(record).ticket != claim.ticket) return false;
  if (record.meta.timed() && claimIn(record) == claim) {
    willChange();
    record.meta.deadline = now_ + kLeaseMs;
    record.writeHead(pages_);
  }
  return true;
}

void Shard::releaseClaim(const Key& key, const Claim& claim, bool removesEntry) {
  const Record record = findClaim(key);
  if (!record.found() || !(claimIn(record) == claim)) return;
  if (removesEntry)
    erase(key);
  else
    remove(record);
}

void Shard::endRefresh(const Key& key) {
  if (const Record refresh = findRefresh(key); refresh.found()) remove(refresh);
}

}  // namespace cuckoo::shared
