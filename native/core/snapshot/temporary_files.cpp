#include "core/snapshot/temporary_files.h"

#include "core/base/error.h"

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

void TemporaryFiles::removeAll() noexcept {
  for (const auto& [path, lock] : paths) os::removeQuietly(path);
  paths.clear();
}

}  // namespace cuckoo::snapshot
