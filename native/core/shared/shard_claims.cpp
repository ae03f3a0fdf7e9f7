// Claims: each is the right to store the result of a load, and ends when its key is written.
//
// A claim is a record, usually under the key itself. But a refresh leaves the old entry there for
// others to read. Its claim therefore lies under a derived key that has the same tag, and so the
// same buckets. Such a claim is valid only while the entry is the one that it saw, since older
// releases overwrite an entry without looking for it.
//
// A forced refresh that waits for another must learn whether that one stored anything, and the
// entry cannot tell it: a load may store the same value, and a reader may move the deadline. So it
// leaves a receipt under a second derived key, which the next write of the key signs. A receipt has
// the form of a lapsed claim, which every release evicts and sweeps.
#include "core/shared/shard.h"

namespace cuckoo::shared {
namespace {

constexpr Mark kRefresh{0, 'r', 'e', 'f', 'r', 'e', 's', 'h'};
constexpr Mark kReceipt{0, 'r', 'e', 'c', 'e', 'i', 'p', 't'};
// What a receipt has in the field for a TTL.
constexpr double kUnsigned = 0;
constexpr double kSigned = 1;

// Older releases list such a key among the others and then look it up in vain, so it is Latin-1
// text, which any codec's keys can be.
class DerivedKey {
 public:
  DerivedKey(const Mark& mark, const Key& key) : tag_(key.tag) {
    std::copy(mark.begin(), mark.end(), bytes_.begin());
    store(&bytes_[mark.size()], xxh64(key.field.bytes, static_cast<uint64_t>(key.field.kind)));
  }

  [[nodiscard]] Key key() const { return {{Kind::Latin1, {bytes_.data(), bytes_.size()}}, tag_}; }

 private:
  std::array<uint8_t, sizeof(Mark) + 8> bytes_{};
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

Record Shard::findDerived(const Mark& mark, const Key& key) const {
  if (!hasClaimTagged(key.tag)) return {};
  const Record record = find(DerivedKey(mark, key).key());
  return record.isClaim() ? record : Record{};
}

// The key's valid claim, of a first load or of a refresh.
Record Shard::findClaim(const Key& key) const {
  const Record record = find(key);
  if (!record.found() || record.isClaim()) return record;
  const Record refresh = findDerived(kRefresh, key);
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

bool Shard::putClaim(const Key& key, const Claim& claim, double deadline, double ttlField) {
  const Field value{Record::kClaim, {reinterpret_cast<const uint8_t*>(&claim), sizeof claim}};
  if (layout_.isTooLarge(key, value)) return false;
  if (const Record old = find(key); old.found()) remove(old);
  add(key, value, {Meta::kTimed, deadline, ttlField});
  return true;
}

bool Shard::claim(const Key& key, const Claim& claim, bool keepsEntry) {
  const Record entry = find(key);
  if (entry.found() && !entry.isClaim() && (keepsEntry || grace() > 0)) {
    if (!putClaim(DerivedKey(kRefresh, key).key(), claim, now_ + kLeaseMs, fingerprintOf(entry)))
      return false;
    // Making room for the claim may have evicted that very entry. An ordinary claim is then needed.
    if (find(key).found()) return true;
  }
  endRefresh(key);
  sweep();
  return putClaim(key, claim, now_ + kLeaseMs, kLeaseMs);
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
  } else if (const Record outdated = findDerived(kRefresh, key);
             outdated.found() && claimIn(outdated) == claim) {
    remove(outdated);
  }
}

void Shard::endRefresh(const Key& key) {
  if (const Record refresh = findDerived(kRefresh, key); refresh.found()) remove(refresh);
}

// Whether the key, which has an entry, has a valid claim too.
bool Shard::isRefreshing(const Key& key) const {
  return hasClaimTagged(key.tag) && findClaim(key).found();
}

// Follows a change of the entry's deadline, which is part of its fingerprint.
void Shard::keepRefreshValid(const Key& key) {
  Record refresh = findDerived(kRefresh, key);
  // Writing the entry again may have evicted the claim.
  if (!refresh.found()) return;
  refresh.meta.ttl = fingerprintOf(find(key));
  refresh.writeHead(pages_);
}

void Shard::askForReceipt(const Key& key, double ticket) {
  const Record there = findDerived(kReceipt, key);
  if (there.found() && claimIn(there).ticket == ticket) return;
  putClaim(DerivedKey(kReceipt, key).key(), {ticket, 0}, now_ - 1, kUnsigned);
}

void Shard::signReceipt(const Key& key) {
  Record receipt = findDerived(kReceipt, key);
  if (!receipt.found() || receipt.meta.ttl == kSigned) return;
  // Those who wait for the receipt look within milliseconds, so it is kept for only one more lease.
  receipt.meta.deadline = now_ + kLeaseMs - kLapsedClaimKeptMs;
  receipt.meta.ttl = kSigned;
  receipt.writeHead(pages_);
}

bool Shard::hasSignedReceipt(const Key& key, double ticket) const {
  const Record receipt = findDerived(kReceipt, key);
  return receipt.found() && receipt.meta.ttl == kSigned && claimIn(receipt).ticket == ticket;
}

}  // namespace cuckoo::shared
