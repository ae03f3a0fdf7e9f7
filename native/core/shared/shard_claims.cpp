// Claims: each is the right to store the result of a load, and ends when its key is written.
//
// A claim is a record, usually under the key itself. But a refresh leaves the old entry there for
// others to read. Its claim therefore lies under a derived key that has the same tag, and so the
// same buckets. Such a claim is valid only while the entry is the one that it saw, since older
// releases overwrite an entry without looking for it.
#include "core/shared/shard.h"

namespace cuckoo::shared {
namespace {

// The derived key of a refresh's claim. Older releases list it among the keys and then look it up
// in vain, so it is Latin-1 text, which any codec's keys can be.
class RefreshKey {
 public:
  explicit RefreshKey(const Key& key) : tag_(key.tag) {
    store(&bytes_[kMarkSize], xxh64(key.field.bytes, static_cast<uint64_t>(key.field.kind)));
  }

  [[nodiscard]] Key key() const { return {{Kind::Latin1, {bytes_.data(), bytes_.size()}}, tag_}; }

 private:
  static constexpr size_t kMarkSize = 8;

  std::array<uint8_t, kMarkSize + 8> bytes_{0, 'r', 'e', 'f', 'r', 'e', 's', 'h'};
  Tag tag_;
};

// Identifies the entry that a refresh saw. The claim keeps it in the field for a TTL, so it is a
// whole number that a double holds exactly.
double fingerprintOf(const Record& entry) {
  std::array<uint8_t, 16> bytes{};
  store(bytes.data(), entry.checksum);
  store(&bytes[4], entry.valueSize);
  store(&bytes[8], entry.meta.deadline);
  return static_cast<double>(xxh64({bytes.data(), bytes.size()}, 0) >> 12);
}

}  // namespace

bool Shard::hasClaimTagged(Tag tag) const {
  if (head_.claims == 0) return false;
  for (Matches match = index_.matches(tag); match.any(); match.next()) {
    if (at(match.ref()).isClaim()) return true;
  }
  return false;
}

// The claim of a refresh of this key, whether or not it is still valid.
Record Shard::findRefresh(const Key& key) const {
  if (!hasClaimTagged(key.tag)) return {};
  const Record record = find(RefreshKey(key).key());
  return record.isClaim() ? record : Record{};
}

// The key's valid claim, of a first load or of a refresh.
Record Shard::findClaim(const Key& key) const {
  const Record record = find(key);
  if (!record.found() || record.isClaim()) return record;
  const Record refresh = findRefresh(key);
  return refresh.found() && refresh.meta.ttl == fingerprintOf(record) ? refresh : Record{};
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

bool Shard::putClaim(const Key& key, const Claim& claim, double ttlField) {
  const Field value{Record::kClaim, {reinterpret_cast<const uint8_t*>(&claim), sizeof claim}};
  if (layout_.isTooLarge(key, value)) return false;
  if (const Record old = find(key); old.found()) remove(old);
  add(key, value, {Meta::kTimed, now_ + kLeaseMs, ttlField});
  return true;
}

bool Shard::claim(const Key& key, const Claim& claim, bool keepsEntry) {
  const Record entry = find(key);
  if (entry.found() && !entry.isClaim() && (keepsEntry || grace() > 0)) {
    if (!putClaim(RefreshKey(key).key(), claim, fingerprintOf(entry))) return false;
    // Making room for the claim may have evicted that very entry. An ordinary claim is then needed.
    if (find(key).found()) return true;
  }
  endRefresh(key);
  sweep();
  return putClaim(key, claim, kLeaseMs);
}

void Shard::renewClaim(const Key& key, const Claim& claim) {
  Record record = findClaim(key);
  if (!record.found() || !record.meta.timed() || !(claimIn(record) == claim)) return;
  willChange();
  record.meta.deadline = now_ + kLeaseMs;
  record.writeHead(pages_);
}

void Shard::releaseClaim(const Key& key, const Claim& claim, bool removesEntry) {
  const Record record = findClaim(key);
  if (record.found() && claimIn(record) == claim) {
    if (removesEntry)
      erase(key);
    else
      remove(record);
  } else if (const Record outdated = findRefresh(key);
             outdated.found() && claimIn(outdated) == claim) {
    remove(outdated);
  }
}

void Shard::endRefresh(const Key& key) {
  if (const Record refresh = findRefresh(key); refresh.found()) remove(refresh);
}

// Starts the entry's TTL again. That changes its fingerprint, so the claim of any refresh is
// updated to stay valid.
void Shard::renewEntry(const Key& key, Record entry) {
  if (!entry.meta.timed()) return;
  Record refresh = hasClaimTagged(key.tag) ? findClaim(key) : Record{};
  willChange();
  entry.meta.deadline = now_ + entry.meta.ttl;
  entry.writeHead(pages_);
  if (!refresh.found()) return;
  refresh.meta.ttl = fingerprintOf(entry);
  refresh.writeHead(pages_);
}

}  // namespace cuckoo::shared
