#include "core/snapshot/temporary_files.h"

#include "core/base/error.h"
#include "core/hash/xxh64.h"

namespace cuckoo::snapshot {

bool TemporaryFiles::lock(const std::string& path) {
  std::unique_ptr<os::File> file = os::File::openForLocks(path, true);
  try {
    if (!file || !file->tryLock(os::File::kFirstLockByte)) return false;
  } catch (const CodedError&) {
    return false;
  }
  paths[path] = std::move(file);
  return true;
}

bool TemporaryFiles::isAbandoned(const std::string& path) {
  const std::unique_ptr<os::File> file = os::File::openForLocks(path, false);
  return file && !file->isLocked(os::File::kFirstLockByte);
}

// The boot tells sandboxes of one name apart, and the name tells apart machines that were resumed
// from one image.
uint32_t TemporaryFiles::hostId() {
  const std::string name = os::hostName();
  return static_cast<uint32_t>(
      xxh64({reinterpret_cast<const uint8_t*>(name.data()), name.size()}, os::bootId()));
}

void TemporaryFiles::removeAll() noexcept {
  for (const auto& [path, lock] : paths) os::removeQuietly(path);
  paths.clear();
}

}  // namespace cuckoo::snapshot
