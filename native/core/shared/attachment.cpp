#include "core/shared/attachment.h"

#include <chrono>
#include <thread>

namespace cuckoo::shared {
namespace {

// It is held while the header is written. The bytes after it are the ids.
constexpr uint64_t kOpeningByte = File::kFirstLockByte;
constexpr uint64_t kLastId = (uint64_t{1} << Locker::kIdBits) - 1;
// A random id is as good as never taken, but for the moment in which another opener looks at all.
constexpr int kIdAttempts = 500;
// Reserving tens of gigabytes can take this long.
constexpr std::chrono::seconds kOpeningPatience{60};
constexpr std::chrono::milliseconds kOpeningNap{2};

// A file of another program is never touched. An empty one counts as unfinished.
Header readHeader(const File& file, const Location& location) {
  Header header;
  const size_t size = file.read(&header, sizeof header);
  if (size == 0) header.magic = kMagicUnfinished;
  if (size != 0 && (size < sizeof header.magic ||
                    (header.magic != kMagic && header.magic != kMagicUnfinished))) {
    throw CodedError(kForeign, location.path() +
                                   " is not a shared cache. Give another name, or remove the file");
  }
  return header;
}

void checkHeader(const Header& header, const File& file, const Location& location) {
  if (header.version > kLayoutVersion) {
    throw CodedError(kVersion, location.path() + " has layout " + std::to_string(header.version) +
                                   ", and this release knows layouts up to " +
                                   std::to_string(kLayoutVersion) +
                                   ". Upgrade cuckoo-collections, or give another name");
  }
  if (!header.valid() || file.size() != header.maxBytes) {
    throw CodedError(kDamaged, "The header or the length of " + location.path() +
                                   " is damaged. Remove it with SharedCuckooCache.unlink");
  }
}

// A file on disk can be any mixture of old and new pages after a power cut.
bool isOfAnotherBoot(const Header& header, uint64_t boot) {
  return header.boot != boot && header.boot != 0 && boot != 0;
}

// Either step frees the room, and a failure of one must not hide why the creation failed.
void discard(const File& file, const Location& location) {
  try {
    file.empty();
  } catch (const CodedError&) {  // NOLINT(bugprone-empty-catch)
  }
  try {
    File::remove(location);
  } catch (const CodedError&) {  // NOLINT(bugprone-empty-catch)
  }
}

// The magic comes last, so that whoever follows a creator that has died starts again.
void create(const File& file, Header header, const Location& location) {
  try {
    if (file.size() != 0) file.empty();
    header.magic = kMagicUnfinished;
    file.write(&header, sizeof header);
    file.reserve(header.maxBytes);
    header.magic = kMagic;
    file.write(&header, sizeof header);
  } catch (...) {
    discard(file, location);
    throw;
  }
}

uint64_t takeId(const File& locks, Prng& prng, const Location& location) {
  for (int attempt = 0; attempt < kIdAttempts; ++attempt) {
    const uint64_t id = prng.next() >> (64 - Locker::kIdBits);
    if (id != 0 && locks.tryLock(kOpeningByte + id)) return id;
    std::this_thread::sleep_for(kOpeningNap);
  }
  throwCannotLock(location.path(), "another program has locked all of it");
}

}  // namespace

Attachment::Attachment(const Location& location, const Request& request, uint64_t entropy) {
  Header wanted = Header::of(request);
  if (!wanted.valid()) throw LimitError("No shared cache has this maxBytes together with this max");
  wanted.boot = bootId();
  Prng prng{entropy};
  const auto deadline = std::chrono::steady_clock::now() + kOpeningPatience;
  while (!tryToOpen(location, wanted, request.grace, prng)) {
    if (std::chrono::steady_clock::now() > deadline) {
      throw CodedError(kBusy, "Another process has been creating " + location.path() +
                                  " for a minute, and is perhaps stopped");
    }
    std::this_thread::sleep_for(kOpeningNap);
  }
}

// False if another process is creating it, or has just removed it.
bool Attachment::tryToOpen(const Location& location, const Header& wanted, double grace,
                           Prng& prng) {
  locks_ = File::open(location, true);
  if (!locks_) return false;
  // A cache that is ready needs no lock, so that no stopped process can keep others out of it.
  Header header;
  const bool ready = locks_->read(&header, sizeof header) == sizeof header && header.valid() &&
                     (header.boot == wanted.boot || wanted.boot == 0);
  if (!ready && !locks_->tryLock(kOpeningByte)) return false;
  const std::unique_ptr<File> file = File::open(location, false);
  if (!file || file->identity() != locks_->identity()) return false;

  if (!ready) header = readHeader(*file, location);
  file->hide();
  if (header.magic == kMagicUnfinished) {
    create(*file, wanted, location);
    header = wanted;
  }
  checkHeader(header, *file, location);
  // A copy of the file can have holes.
  file->reserve(header.maxBytes);
  const bool inUse = locks_->isLocked(kOpeningByte + 1, kLastId);
  attach(*file, header, prng, location);
  cache_->askForGrace(grace, !inUse);
  if (ready) return true;

  // Some containers have a boot id of their own. But no attachment outlives a restart.
  const bool otherBoot = isOfAnotherBoot(header, wanted.boot);
  const bool sameBootAfterAll = otherBoot && inUse;
  if (otherBoot && !sameBootAfterAll) cache_->clear();
  // Its users' id stays, or the next of them to open it could take it for another boot's.
  if (!sameBootAfterAll && wanted.boot != 0 &&
      std::exchange(header.boot, wanted.boot) != wanted.boot)
    file->write(&header, sizeof header);
  locks_->unlock(kOpeningByte);
  return true;
}

void Attachment::attach(const File& mapped, const Header& header, Prng& prng,
                        const Location& location) {
  const uint64_t id = takeId(*locks_, prng, location);
  memory_ = mapped.map(header.maxBytes);
  const Presence& presence = *this;
  cache_ = std::make_unique<SharedCache>(header, memory_.get(), id, presence);
}

bool Attachment::isAlive(uint64_t id) const noexcept {
  return id != 0 && locks_->isLocked(kOpeningByte + id);
}

bool Attachment::unlink(const Location& location) {
  const std::unique_ptr<File> file = File::open(location, false);
  if (!file) return false;
  readHeader(*file, location);
  return File::remove(location);
}

}  // namespace cuckoo::shared
