#include "core/shared/attachment.h"

#include <chrono>
#include <thread>

#include "core/os/errors.h"

namespace cuckoo::shared {
namespace {

// The lock on this byte is held while the header is written or the cache resized. The bytes after
// it are those of the ids.
constexpr uint64_t kOpeningByte = File::kFirstLockByte;
constexpr uint64_t kIds = (uint64_t{1} << Locker::kIdBits) - 1;
// A random id is almost never taken. But all ids are locked for a moment when another opener makes
// sure that it is alone, hence the retries.
constexpr int kIdAttempts = 500;
// Reserving or copying tens of gigabytes can take this long.
constexpr std::chrono::seconds kOpeningTimeout{60};
constexpr std::chrono::milliseconds kOpeningSleep{2};

[[noreturn]] void throwAbsent(const Location& location) {
  throw CodedError(kAbsent, "There is no shared cache " + location.path());
}

// Opens the file that `locks` has open a second time. Null if the name now leads to another file,
// or to none.
std::unique_ptr<File> openAgain(const File& locks, const Location& location) {
  std::unique_ptr<File> file = File::open(location, false);
  if (file && file->identity() != locks.identity()) file.reset();
  return file;
}

bool isInUse(const File& locks) { return locks.isLocked(kOpeningByte + 1, kIds); }

void prepare(const File& file, const Header& header, const Location& location) {
  checkHeader(header, file, location);
  file.hide();
  // A copy of the file can have holes.
  file.reserve(header.maxBytes);
}

}  // namespace

Attachment::Attachment(OpenOptions options)
    : options_(std::move(options)), prng_{options_.entropy} {
  if (mayCreate()) {
    wanted_ = Header::of(options_.request);
    if (!wanted_.valid())
      throw LimitError("No shared cache has this maxBytes together with this max");
  }
  wanted_.boot = os::bootId();
  const auto deadline = std::chrono::steady_clock::now() + kOpeningTimeout;
  while (!tryToOpen()) {
    locks_.reset();
    if (std::chrono::steady_clock::now() > deadline) {
      throw CodedError(kBusy, "Another process has been creating or resizing " +
                                  options_.location.path() +
                                  " for a minute, and is perhaps stopped");
    }
    std::this_thread::sleep_for(kOpeningSleep);
  }
}

bool Attachment::wantsToResize(const Header& header) const {
  return options_.access == Access::Resize && header.keyCodec == wanted_.keyCodec &&
         header.valueCodec == wanted_.valueCodec &&
         (header.maxBytes != wanted_.maxBytes || (!options_.anyMax && header.max != wanted_.max) ||
          ShardLayout(header).largestEntry < options_.request.maxEntrySize);
}

// A file on disk can be any mixture of old and new pages after a power cut.
bool Attachment::isOfAnotherBoot(const Header& header) const {
  return header.boot != wanted_.boot && header.boot != 0 && wanted_.boot != 0;
}

bool Attachment::tryToOpen() {
  locks_ = File::open(options_.location, mayCreate());
  if (!locks_ && !mayCreate()) throwAbsent(options_.location);
  if (!locks_) return false;
  // A cache that is ready needs no lock, so that no stopped process can keep others out of it.
  Header header;
  const bool ready =
      locks_->read(0, &header, sizeof header) == sizeof header && header.valid() &&
      (header.boot == wanted_.boot || wanted_.boot == 0 || options_.access == Access::Inspect) &&
      !wantsToResize(header);
  return ready ? joinWithoutLock(header) : locks_->tryLock(kOpeningByte) && openUnderLock();
}

bool Attachment::joinWithoutLock(const Header& seen) {
  const bool alone = !isInUse(*locks_);
  const uint64_t id = takeId(true);
  if (id == 0) return false;
  // Nobody can resize the cache from here on, but somebody may have since its header was read.
  const std::unique_ptr<File> file = openAgain(*locks_, options_.location);
  if (!file) return false;
  const Header header = readHeader(*file, options_.location);
  if (header.magic != kMagic || header.checksum != seen.checksum) return false;
  prepare(*file, header, options_.location);
  attach(*file, header, id, alone);
  // Whoever was last to have the cache open may have died while resizing it.
  if (alone && options_.access != Access::Inspect && locks_->tryLock(kOpeningByte)) {
    removeReplacement(options_.location);
    locks_->unlock(kOpeningByte);
  }
  return true;
}

bool Attachment::openUnderLock() {
  const Location& location = options_.location;
  const std::unique_ptr<File> file = openAgain(*locks_, location);
  if (!file) return false;
  Header header = readHeader(*file, location);
  removeReplacement(location);
  if (header.magic == kMagicUnfinished) {
    if (!mayCreate()) throwAbsent(location);
    file->hide();
    create(*file, header = wanted_, location);
  }
  prepare(*file, header, location);

  if (wantsToResize(header) && keepOthersOut()) {
    const Replacing outcome = replace(*file, header);
    if (outcome != Replacing::NoRoom) return outcome == Replacing::Done;
    checkRoomInPlaceOf(*file, wanted_.maxBytes, location);
    create(*file, header = wanted_, location);
    lostEntries_ = true;
    locks_->unlock(kOpeningByte + 1, kIds);
  }

  const bool inUse = isInUse(*locks_);
  attach(*file, header, takeId(), !inUse);
  // Some containers have a boot id of their own. But no attachment outlives a restart.
  const bool sameBootAfterAll = isOfAnotherBoot(header) && inUse;
  if (isOfAnotherBoot(header) && !sameBootAfterAll && options_.access != Access::Inspect)
    cache_->clear();
  // Record our boot id, unless the cache is in use under another. Changing it then could make the
  // next of those users take the cache for one from before a restart, and empty it.
  if (!sameBootAfterAll && wanted_.boot != 0 && options_.access != Access::Inspect &&
      std::exchange(header.boot, wanted_.boot) != wanted_.boot)
    writeHeader(*file, header);
  locks_->unlock(kOpeningByte);
  return true;
}

// Locks every id, so that nobody can attach. That fails if someone has the cache open.
bool Attachment::keepOthersOut() { return locks_->tryLock(kOpeningByte + 1, kIds); }

// Builds the new cache under another name and attaches to it. Renaming it is then the one step
// that others, and whoever follows if we die, can see.
Attachment::Replacing Attachment::replace(const File& old, const Header& oldHeader) {
  const Location& location = options_.location;
  const Location next = replacementOf(location);
  std::unique_ptr<File> newLocks = File::open(next, true);
  const std::unique_ptr<File> file = newLocks ? openAgain(*newLocks, next) : nullptr;
  if (!file) return Replacing::Unlinked;
  // With the same seed, each old shard goes to one or a few new ones, which stay in the CPU's
  // cache.
  Header header = wanted_;
  header.seed = oldHeader.seed;
  header.checksum = header.sum();
  try {
    create(*file, header, next);
  } catch (const CodedError& error) {
    if (std::strcmp(error.code, os::kNoSpace) != 0) throw;
    return Replacing::NoRoom;
  }

  const std::unique_ptr<File> oldLocks = std::exchange(locks_, std::move(newLocks));
  try {
    const uint64_t id = takeId();
    attach(*file, header, id, true);
    if (!isOfAnotherBoot(oldHeader)) {
      const os::Mapping oldMemory = old.map(oldHeader.maxBytes);
      const os::FaultGuard guard(oldMemory.get(), oldHeader.maxBytes, true);
      const Liveness& liveness = *this;
      SharedCache oldCache(oldHeader, oldMemory.get(), id, liveness, &guard);
      cache_->copyFrom(oldCache, options_.now);
    }
    if (openAgain(*oldLocks, location) && openAgain(*locks_, next)) {
      File::rename(next, location);
      return Replacing::Done;
    }
  } catch (...) {
    discard(*file, next);
    throw;
  }
  cache_.reset();
  guard_.reset();
  memory_.reset();
  removeReplacement(location);
  return Replacing::Unlinked;
}

void Attachment::attach(const File& file, const Header& header, uint64_t id, bool alone) {
  guard_.reset();
  memory_ = file.map(header.maxBytes);
  const os::FaultGuard& guard = guard_.emplace(memory_.get(), header.maxBytes, true);
  const Liveness& liveness = *this;
  cache_ = std::make_unique<SharedCache>(header, memory_.get(), id, liveness, &guard);
  if (options_.access != Access::Inspect) cache_->askForGrace(options_.request.grace, alone);
}

uint64_t Attachment::takeId(bool givesWay) {
  for (int attempt = 0; attempt < kIdAttempts; ++attempt) {
    const uint64_t id = prng_.next() >> (64 - Locker::kIdBits);
    if (id != 0 && locks_->tryLock(kOpeningByte + id)) return id;
    // A resizer holds the opening byte. A foreign lock on the whole file would also cover the byte
    // before that.
    if (givesWay && locks_->isLocked(kOpeningByte) && !locks_->isLocked(kOpeningByte - 1)) return 0;
    std::this_thread::sleep_for(kOpeningSleep);
  }
  os::throwCannotLock(options_.location.path(), "another program has locked all of it");
}

bool Attachment::isAlive(uint64_t id) const noexcept {
  return id != 0 && locks_->isLocked(kOpeningByte + id);
}

bool Attachment::unlink(const Location& location) {
  const std::unique_ptr<File> file = File::open(location, false);
  if (!file) return false;
  readHeader(*file, location);
  const bool removed = File::remove(location);
  removeReplacement(location);
  return removed;
}

}  // namespace cuckoo::shared
