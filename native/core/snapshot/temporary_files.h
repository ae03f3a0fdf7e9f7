// The files of saves in progress. No JavaScript runs in a worker that is being stopped, so this is
// where they are removed.
#pragma once

#include <map>
#include <string>

#include "core/os/files.h"

namespace cuckoo::snapshot {

struct TemporaryFiles {
  TemporaryFiles() = default;
  TemporaryFiles(const TemporaryFiles&) = delete;
  TemporaryFiles& operator=(const TemporaryFiles&) = delete;
  ~TemporaryFiles() { removeAll(); }

  void removeAll() noexcept;

  // See lockTemporary, isAbandoned and hostId in types/addon.d.ts.
  bool lock(const std::string& path);
  static bool isAbandoned(const std::string& path);
  static uint32_t hostId();

  // By their paths, in UTF-8, each with the file that holds its lock, if any.
  std::map<std::string, std::unique_ptr<os::File>> paths;
};

}  // namespace cuckoo::snapshot
