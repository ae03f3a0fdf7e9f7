// The errors of files.h, worded once for every system. Only a shared cache lets most of them reach
// the user, hence their codes and their advice.
#pragma once

#include "core/base/error.h"
#include "core/os/files.h"

namespace cuckoo::os {

constexpr const char* kNoSpace = "ERR_SHARED_CACHE_NO_SPACE";
constexpr const char* kSystem = "ERR_SHARED_CACHE_SYSTEM";
constexpr const char* kUnsafe = "ERR_SHARED_CACHE_UNSAFE";

[[noreturn]] inline void throwUnsafe(const std::string& path, const char* fault) {
  throw CodedError(kUnsafe, "Refusing to use " + path + " for a shared cache, since it " + fault +
                                ". Remove it, or give a directory that does not exist yet, which " +
                                "will be made for this user alone");
}

[[noreturn]] inline void throwNoSpace(const Location& location, uint64_t size, uint64_t free) {
  throw CodedError(kNoSpace,
                   "The shared cache needs " + std::to_string(size) + " bytes, and " +
                       location.directory + " has room for " + std::to_string(free) +
                       ". Lower maxBytes, give another directory, unlink caches that are no " +
                       "longer used, or enlarge it: Docker's /dev/shm is 64 MB without --shm-size");
}

[[noreturn]] inline void throwTooLong(const Location& location, uint64_t size) {
  throw CodedError(kNoSpace, "The shared cache needs " + std::to_string(size) +
                                 " bytes, and this process may not make a file that long in " +
                                 location.directory +
                                 ". Lower maxBytes, raise ulimit -f, or give another directory");
}

[[noreturn]] inline void throwCannotLock(const std::string& path, const std::string& reason) {
  throw CodedError(kSystem, "The shared cache could not lock " + path + ": " + reason +
                                ". Give a directory on a local file system, and if there is a " +
                                "sandbox, let it lock files there");
}

[[noreturn]] inline void throwSystem(const char* action, const std::string& path,
                                     const std::string& reason) {
  throw CodedError(
      kSystem, std::string("The shared cache could not ") + action + " " + path + ": " + reason);
}

[[noreturn]] inline void throwCannotMap(const std::string& path, const std::string& reason) {
  throw CodedError("ERR_CUCKOO_CANNOT_MAP", "Could not map " + path + ": " + reason +
                                                ". Use load, which reads a copy of the file");
}

[[noreturn]] inline void throwAsNodeWould(const char* code, const std::string& reason,
                                          const char* action, const std::string& path) {
  throw CodedError(code, std::string(code) + ": " + reason + ", " + action + " '" + path + "'");
}

constexpr const char* kIsALink = "is a link";
constexpr const char* kIsOfAnotherKind = "is another kind of file";
constexpr const char* kIsOfAnotherUser = "belongs to another user";
constexpr const char* kIsWritable = "can be written by other users";

}  // namespace cuckoo::os
