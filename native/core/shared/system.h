// All that shared caches, read-only tables and saves need of the operating system.
#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "core/shared/errors.h"

namespace cuckoo::shared {

// In UTF-8. The directory is absolute, and has no separator at its end.
struct Location {
  std::string directory;
  std::string name;

  [[nodiscard]] std::string path() const;
};

struct Unmap {
  size_t size = 0;

  void operator()(uint8_t* memory) const noexcept;
};
using Mapping = std::unique_ptr<uint8_t, Unmap>;

// A mapping's memory is not this process's to give back. But counted as this much, those that were
// dropped are collected before they use up the descriptors or the addresses.
constexpr size_t kMappingCountsAs = size_t{1} << 20;

struct MappedFile {
  Mapping memory;  // null if the file is empty
  size_t size = 0;
};

// Maps the whole of a regular file, and keeps no descriptor. The path is absolute, in UTF-8.
MappedFile mapToRead(const std::string& path);

// Renames a file over one that others may have open or mapped, who keep the old one. False if that
// failed.
bool replaceOpenFile(const std::string& from, const std::string& to);

// An open file, which no child process inherits. Failures throw a CodedError.
class File {
 public:
  // Null if there is none. With `create`, makes the directory and the file, for this user alone.
  // Refuses links, and whatever another user owns or can write.
  static std::unique_ptr<File> open(const Location& location, bool create);
  // Any file but a link, whoever owns it, to lock or to look at its locks. Null if that fails.
  static std::unique_ptr<File> openForLocks(const std::string& path, bool toLock);
  // Frees the name, even while others have the file open. False if there was none.
  static bool remove(const Location& location);
  // As replaceOpenFile.
  static void rename(const Location& from, const Location& to);

  // Takes over a descriptor or a handle.
  File(intptr_t handle, Location location) : handle_(handle), location_(std::move(location)) {}
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  [[nodiscard]] std::pair<uint64_t, uint64_t> identity() const;
  [[nodiscard]] uint64_t size() const;
  // From the start. Returns how many bytes there were.
  size_t read(void* to, size_t size) const;
  // At the start, and through to the disk.
  void write(const void* from, size_t size) const;
  void empty() const;
  // Takes away others' right to read a file that was copied or made beforehand, where it can.
  void hide() const noexcept;
  // Throws kNoSpace if the file system has no room for it to be this long.
  void checkRoom(uint64_t size) const;
  // Extends it with zeroes, and makes sure that every byte has its memory or its place on disk.
  void reserve(uint64_t size) const;
  // It outlives this object.
  [[nodiscard]] Mapping map(size_t size) const;

  // Bytes to lock lie from here on, far past the end, since Windows lets nobody else read them.
  static constexpr uint64_t kFirstLockByte = uint64_t{1} << 60;

  // A lock on bytes, which may lie past the end. It belongs to this object, not to the process,
  // and goes when either does.
  [[nodiscard]] bool tryLock(uint64_t byte, uint64_t count = 1) const;
  void unlock(uint64_t byte, uint64_t count = 1) const noexcept;
  // Any of `count` bytes, by another object. True if in doubt.
  [[nodiscard]] bool isLocked(uint64_t byte, uint64_t count = 1) const noexcept;

 private:
  intptr_t handle_;
  Location location_;
};

// Differs each time that the machine starts, and in some containers. 0 if it is not known.
uint64_t bootId();

// For choosing the default folder. JavaScript's own functions need permissions in Deno, and under
// Node's permission model. On Windows there is no id, and no folder is asked about.
std::optional<uint32_t> userId();
// False if the folder is absent or read-only. True if in doubt.
bool mayWriteIn(const std::string& directory);

// The words of the errors, which are the same on every system.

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

constexpr const char* kIsALink = "is a link";
constexpr const char* kIsOfAnotherKind = "is another kind of file";
constexpr const char* kIsAnothers = "belongs to another user";
constexpr const char* kIsWritable = "can be written by other users";

}  // namespace cuckoo::shared
