#include "core/shared/attachment.h"

#include <chrono>
#include <thread>

namespace cuckoo::shared {
namespace {

// Locked bytes lie far past the end, since Windows lets nobody else read them. The first is held
// while the header is written, and the rest are the ids.
constexpr uint64_t kOpeningByte = uint64_t{1} << 60;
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

// The magic comes last, so that whoever follows a creator that has died starts again.
void create(const File& file, Header header, const Location& location) {
  try {
    file.empty();
    header.magic = kMagicUnfinished;
    file.write(&header, sizeof header);
    file.reserve(header.maxBytes);
    header.magic = kMagic;
    file.write(&header, sizeof header);
  } catch (...) {
    file.empty();
    File::remove(location);
    throw;
  }
}

}  // namespace

Attachment::Attachment(const Location& location, const Request& request, uint64_t entropy) {
  Header wanted = Header::of(request);
  if (!wanted.valid()) throw LimitError("No shared cache has this maxBytes together with this max");
  wanted.boot = bootId();
  Prng prng{entropy};
  const auto deadline = std::chrono::steady_clock::now() + kOpeningPatience;
  while (!tryToOpen(location, wanted, prng)) {
    if (std::chrono::steady_clock::now() > deadline) {
      throw CodedError(kBusy, "Another process has been creating " + location.path() +
                                  " for a minute, and is perhaps stopped");
    }
    std::this_thread::sleep_for(kOpeningNap);
  }
}

// False if another process is creating it, or has just removed it.
bool Attachment::tryToOpen(const Location& location, const Header& wanted, Prng& prng) {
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
  attach(*file, header, prng);
  if (ready) return true;

  if (isOfAnotherBoot(header, wanted.boot)) cache_->clear();
  if (wanted.boot != 0 && std::exchange(header.boot, wanted.boot) != wanted.boot)
    file->write(&header, sizeof header);
  locks_->unlock(kOpeningByte);
  return true;
}

void Attachment::attach(const File& mapped, const Header& header, Prng& prng) {
  uint64_t id = 0;
  while (id == 0 || !locks_->tryLock(kOpeningByte + id)) id = prng.next() >> (64 - Locker::kIdBits);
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
