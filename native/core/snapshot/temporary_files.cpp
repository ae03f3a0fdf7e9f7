#include "core/snapshot/temporary_files.h"

#include "core/base/error.h"
#include "core/hash/xxh64.h"

namespace cuckoo::snapshot {

bool TemporaryFiles::lock(const std::string& path) {
  try {
    std::unique_ptr<os::File> file = os::File::openTemporary(path, true);
    if (!file->tryLock(os::File::kFirstLockByte)) return false;
    paths[path] = std::move(file);
    return true;
  } catch (const CodedError&) {
    return false;
  }
}

bool TemporaryFiles::isAbandoned(const std::string& path) {
  try {
    return !os::File::openTemporary(path, false)->isLocked(os::File::kFirstLockByte);
  } catch (const CodedError&) {
    return false;
  }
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
