#include "core/shared/cache_file.h"

#include "core/hash/xxh64.h"
#include "core/shared/errors.h"

namespace cuckoo::shared {
namespace {

// For a step of cleaning up, whose failure must not hide why that was needed.
template <class Step>
void attempt(Step step) {
  try {
    step();
  } catch (const CodedError&) {  // NOLINT(bugprone-empty-catch)
  }
}

}  // namespace

Header readHeader(const File& file, const Location& location) {
  Header header;
  const size_t size = file.read(0, &header, sizeof header);
  if (size == 0) header.magic = kMagicUnfinished;
  if (size != 0 && (size < sizeof header.magic ||
                    (header.magic != kMagic && header.magic != kMagicUnfinished))) {
    throw CodedError(kForeign, location.path() +
                                   " is not a shared cache. Give another name, or remove the file");
  }
  return header;
}

void writeHeader(const File& file, const Header& header) {
  file.write(0, &header, sizeof header);
  file.sync();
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

// The magic comes last, so that whoever follows a creator that has died starts again.
void create(const File& file, Header header, const Location& location) {
  try {
    if (file.size() != 0) file.empty();
    header.magic = kMagicUnfinished;
    writeHeader(file, header);
    file.reserve(header.maxBytes);
    header.magic = kMagic;
    writeHeader(file, header);
  } catch (...) {
    discard(file, location);
    throw;
  }
}

// Empties the file and removes it. Either frees its room, so either may fail.
void discard(const File& file, const Location& location) {
  attempt([&] { file.empty(); });
  attempt([&] { File::remove(location); });
}

// It is named by a hash, since the cache's own name may already be as long as a name can be.
Location replacementOf(const Location& location) {
  const Bytes name{reinterpret_cast<const uint8_t*>(location.name.data()), location.name.size()};
  return {location.directory, ".resizing-" + std::to_string(xxh64(name, 0))};
}

void checkRoomInPlaceOf(const File& file, uint64_t size, const Location& location) {
  file.checkLength(size);
  file.checkRoom(size);
  // A quota shows only when room is taken, so what the file would not give back is taken on trial.
  const uint64_t more = size - std::min(size, file.size());
  const Location spare = replacementOf(location);
  const std::unique_ptr<File> trial = File::open(spare, true);
  if (!trial) return;
  try {
    trial->reserve(more);
  } catch (...) {
    discard(*trial, spare);
    throw;
  }
  discard(*trial, spare);
}

void removeReplacement(const Location& location) {
  attempt([&] { File::remove(replacementOf(location)); });
}

}  // namespace cuckoo::shared
