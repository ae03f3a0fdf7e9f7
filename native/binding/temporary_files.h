// The files of saves in progress. No JavaScript runs in a worker that is being stopped, so this is
// where they are removed.
#pragma once

#include <set>
#include <string>

namespace cuckoo::binding {

struct TemporaryFiles {
  TemporaryFiles() = default;
  TemporaryFiles(const TemporaryFiles&) = delete;
  TemporaryFiles& operator=(const TemporaryFiles&) = delete;
  ~TemporaryFiles() { removeAll(); }

  void removeAll() noexcept;

  std::set<std::string> paths;  // UTF-8
};

}  // namespace cuckoo::binding
