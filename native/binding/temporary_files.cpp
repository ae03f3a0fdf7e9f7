#include "binding/temporary_files.h"

#if defined(_WIN32)
#include <windows.h>

#include <array>
#else
#include <unistd.h>
#endif

namespace cuckoo::binding {

bool TemporaryFiles::lock(const std::string& path) {
  std::unique_ptr<shared::File> file = shared::File::openForLocks(path, true);
  try {
    if (!file || !file->tryLock(shared::File::kFirstLockByte)) return false;
  } catch (const CodedError&) {
    return false;
  }
  paths[path] = std::move(file);
  return true;
}

bool TemporaryFiles::isAbandoned(const std::string& path) {
  const std::unique_ptr<shared::File> file = shared::File::openForLocks(path, false);
  return file && !file->isLocked(shared::File::kFirstLockByte);
}

void TemporaryFiles::removeAll() noexcept {
  for (const auto& [path, lock] : paths) {
#if defined(_WIN32)
    std::array<wchar_t, 32768> wide;  // the longest path
    const int room = static_cast<int>(wide.size());
    if (MultiByteToWideChar(CP_UTF8, 0, path.c_str(), -1, wide.data(), room) != 0)
      DeleteFileW(wide.data());
#else
    unlink(path.c_str());
#endif
  }
  paths.clear();
}

}  // namespace cuckoo::binding
