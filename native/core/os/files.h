// All that shared caches, read-only tables and saves need of the operating system.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "core/base/bytes.h"

namespace cuckoo::os {

// In UTF-8. The directory is absolute, and has no separator at its end. A temporary file has none,
// and its whole path for a name.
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

// What the garbage collector is told that a mapping takes. Its memory is not this process's to give
// back, but mappings that were dropped must be collected before they use up the descriptors or the
// addresses.
constexpr size_t kMappingCountsAs = size_t{1} << 20;

struct MappedFile {
  Mapping memory;  // null if the file is empty
  size_t size = 0;
};

// Maps the whole of a regular file, and keeps no descriptor. The path is absolute, in UTF-8.
// Without `readAhead` the system reads only the pages that are touched, if it can be told so.
MappedFile mapToRead(const std::string& path, bool readAhead);

// Has the system start reading these bytes of such a mapping. They start at a multiple of 64 KiB.
void readSoon(Bytes mapped) noexcept;

// Renames a file over one that others may have open or mapped, who keep the old one. False if that
// failed.
bool replaceOpenFile(const std::string& from, const std::string& to);

// Gives `to` the access list and extended attributes of `from`, as far as the process may.
void copyAttributes(const std::string& from, const std::string& to);

// Allocates nothing, so that it can run as a thread ends. A failure is ignored.
void removeQuietly(const std::string& path) noexcept;

// An open file, which no child process inherits. Failures throw a CodedError.
class File {
 public:
  // Null if there is none. With `create`, makes the directory and the file, for this user alone.
  // Refuses links, and whatever another user owns or can write.
  static std::unique_ptr<File> open(const Location& location, bool create);
  // Opens a temporary file of a save or a build, whoever owns it, but no link. Its errors have the
  // codes that Node would give, such as ENOSPC.
  static std::unique_ptr<File> openTemporary(const std::string& path, bool toWrite);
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
  // Returns how many bytes there were.
  size_t read(uint64_t at, void* to, size_t size) const;
  void write(uint64_t at, const void* from, size_t size) const;
  void sync() const;
  void empty() const;
  // Takes away others' right to read a file that was copied or made beforehand, where it can.
  void hide() const noexcept;
  // Throws kNoSpace if the file system has no room for it to be this long.
  void checkRoom(uint64_t size) const;
  // Throws kNoSpace if this process may not make any file this long here, whatever room there is.
  void checkLength(uint64_t size) const;
  // Extends it with zeroes, and makes sure that every byte has its memory or its place on disk.
  void reserve(uint64_t size) const;
  // Maps the file for reading and writing. The mapping outlives this object.
  [[nodiscard]] Mapping map(size_t size) const;

  // Bytes to lock lie from here on, far past the end, since Windows lets nobody else read them.
  static constexpr uint64_t kFirstLockByte = uint64_t{1} << 60;

  // A lock on bytes, which may lie past the end. It belongs to this object, not to the process,
  // and goes when either does.
  [[nodiscard]] bool tryLock(uint64_t byte, uint64_t count = 1) const;
  void unlock(uint64_t byte, uint64_t count = 1) const noexcept;
  // Whether another File has locked any of these bytes. True if in doubt.
  [[nodiscard]] bool isLocked(uint64_t byte, uint64_t count = 1) const noexcept;

 private:
  intptr_t handle_;
  Location location_;
};

// Differs each time that the machine starts, and in some containers. 0 if it is not known.
uint64_t bootId();
// Empty if it is not known.
std::string hostName();

// For choosing the default folder. JavaScript's own functions need permissions in Deno, and under
// Node's permission model. On Windows there is no id, and no folder is asked about.
std::optional<uint32_t> userId();
// False if the folder is absent or read-only. True if in doubt.
bool mayWriteIn(const std::string& directory);

}  // namespace cuckoo::os
