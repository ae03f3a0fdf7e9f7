#include "binding/temporary_files.h"

#if defined(_WIN32)
#include <windows.h>

#include <array>
#else
#include <unistd.h>
#endif

namespace cuckoo::binding {

void TemporaryFiles::removeAll() noexcept {
  for (const std::string& path : paths) {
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
