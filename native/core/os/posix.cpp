// Linux and macOS.
#if !defined(_WIN32)

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <string_view>
#include <vector>

#include "core/hash/xxh64.h"
#include "core/os/errors.h"

#if defined(__APPLE__)
#include <copyfile.h>
#include <sys/sysctl.h>
#elif defined(__linux__)
#include <sys/xattr.h>
#endif

namespace cuckoo::os {
namespace {

// Locks of an open file description. They are in the file itself, so that no cleaner of folders and
// no unlink can make a live holder look dead. Older headers lack their names: Linux has had them
// since 3.15, and macOS since 10.11, though it documents them only from 14.
#if defined(__APPLE__)
constexpr int kSetLock = 90;
constexpr int kGetLock = 92;
#else
constexpr int kSetLock = 37;
constexpr int kGetLock = 36;
#endif

// A file is reserved in steps of this size. A signal undoes the step in progress, so one step for
// the whole might never end.
constexpr uint64_t kReserveStep = uint64_t{16} << 20;
constexpr size_t kHugePage = size_t{2} << 20;
// macOS refuses to read or write 2 GiB in one call.
constexpr size_t kMostAtOnce = size_t{1} << 30;

int descriptorOf(intptr_t handle) { return static_cast<int>(handle); }

template <class Call>
auto retried(Call call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

[[noreturn]] void fail(const char* action, const std::string& path, int error) {
  throwSystem(action, path, std::strerror(error));
}

// For a failure to open, read or write.
[[noreturn]] void failOn(const Location& file, const char* action, int error) {
  if (!file.directory.empty()) fail(action, file.path(), error);
  constexpr std::array<std::pair<int, const char*>, 7> kCodes{{{ENOSPC, "ENOSPC"},
                                                               {EDQUOT, "EDQUOT"},
                                                               {EFBIG, "EFBIG"},
                                                               {EMFILE, "EMFILE"},
                                                               {ENFILE, "ENFILE"},
                                                               {ENOENT, "ENOENT"},
                                                               {EACCES, "EACCES"}}};
  const char* code = "EIO";
  for (const auto& [number, name] : kCodes) {
    if (number == error) code = name;
  }
  throwAsNodeWould(code, std::strerror(error), action, file.name);
}

struct stat statusOf(intptr_t handle, const Location& location) {
  struct stat status{};
  if (fstat(descriptorOf(handle), &status) != 0) {
    const int error = errno;
    fail("examine", location.path(), error);
  }
  return status;
}

void checkPrivate(const struct stat& status, const std::string& path, unsigned kind) {
  if (S_ISLNK(status.st_mode)) throwUnsafe(path, kIsALink);
  if ((status.st_mode & S_IFMT) != kind) throwUnsafe(path, kIsOfAnotherKind);
  if (status.st_uid != geteuid()) throwUnsafe(path, kIsOfAnotherUser);
  if ((status.st_mode & (S_IWGRP | S_IWOTH)) != 0) throwUnsafe(path, kIsWritable);
  if (kind == S_IFREG && status.st_nlink > 1) throwUnsafe(path, kIsALink);
}

// Opens a folder or a file, and checks what was opened. -1 if there is none.
int openPrivate(int folder, const std::string& name, const std::string& path, int flags) {
  const unsigned kind = (flags & O_DIRECTORY) != 0 ? S_IFDIR : S_IFREG;
  const int descriptor = retried([&] {
    return openat(folder, name.c_str(), flags | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0600);
  });
  struct stat status{};
  if (descriptor < 0) {
    const int error = errno;
    if (error == ENOENT) return -1;
    if (fstatat(folder, name.c_str(), &status, AT_SYMLINK_NOFOLLOW) == 0)
      checkPrivate(status, path, kind);
    fail("open", path, error);
  }
  try {
    if (fstat(descriptor, &status) != 0) fail("examine", path, errno);
    checkPrivate(status, path, kind);
  } catch (...) {
    close(descriptor);
    throw;
  }
  return descriptor;
}

uint64_t allocatedBytes(const struct stat& status) {
  return static_cast<uint64_t>(status.st_blocks) * 512;
}

uint64_t freeBytes(int descriptor) {
  struct statvfs status{};
  // A file system without a limit has no blocks.
  if (fstatvfs(descriptor, &status) != 0 || status.f_blocks == 0) return UINT64_MAX / 2;
  return uint64_t{status.f_bavail} * status.f_frsize;
}

bool meansNoRoom(int error) {
  return error == ENOSPC || error == EDQUOT || error == EFBIG || error == ENOMEM;
}

// Returns an error number, or 0. A file system that is filling up can take a part of the bytes.
int writeAll(int descriptor, Bytes bytes, uint64_t at) {
  for (size_t done = 0; done < bytes.size;) {
    const ssize_t written = retried([&] {
      return pwrite(descriptor, bytes.data + done, std::min(bytes.size - done, kMostAtOnce),
                    static_cast<off_t>(at + done));
    });
    if (written <= 0) return written == 0 ? ENOSPC : errno;
    done += static_cast<size_t>(written);
  }
  return 0;
}

// Returns an error number, or 0. Never changes bytes that are there, which others may be using.
int reserveStep(int descriptor, uint64_t from, uint64_t to, uint64_t oldSize) {
#if defined(__linux__)
  const auto allocate = [&] {
    return fallocate(descriptor, 0, static_cast<off_t>(from), static_cast<off_t>(to - from));
  };
  if (retried(allocate) == 0) return 0;
  // File systems and sandboxes that lack the call refuse it with all sorts of errors.
  if (meansNoRoom(errno)) return errno;
#endif
  const std::vector<uint8_t> zeroes(kHugePage);
  int error = 0;
  for (uint64_t at = std::max(from, oldSize); at < to && error == 0; at += kHugePage)
    error = writeAll(descriptor, {zeroes.data(), std::min<size_t>(kHugePage, to - at)}, at);
  return error;
}

// Returns the type of lock that the system leaves in its answer, or -1.
int lockCall(intptr_t handle, int command, int type, uint64_t byte, uint64_t count) {
  struct flock range{};
  range.l_type = static_cast<short>(type);
  range.l_whence = SEEK_SET;
  range.l_start = static_cast<off_t>(byte);
  range.l_len = static_cast<off_t>(count);
  return retried([&] { return fcntl(descriptorOf(handle), command, &range); }) < 0 ? -1
                                                                                   : range.l_type;
}

// Random lookups miss the TLB on small pages, and a huge one must be aligned to its size. So the
// file goes into a larger range of addresses, of which the rest is given back. Null if it fails,
// with errno set.
Mapping mapAligned(int descriptor, size_t size, int protection) {
  const size_t whole = (size + kHugePage - 1) / kHugePage * kHugePage;
  void* range = mmap(nullptr, whole + kHugePage, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (range == MAP_FAILED) return nullptr;
  const size_t lead = kHugePage - reinterpret_cast<uintptr_t>(range) % kHugePage;
  Mapping mapping(static_cast<uint8_t*>(range) + lead, {whole});
  munmap(range, lead);
  if (lead != kHugePage) munmap(mapping.get() + whole, kHugePage - lead);
  if (mmap(mapping.get(), size, protection, MAP_SHARED | MAP_FIXED, descriptor, 0) != MAP_FAILED)
    return mapping;
  const int error = errno;
  mapping.reset();
  errno = error;
  return nullptr;
}

}  // namespace

MappedFile mapToRead(const std::string& path, bool readAhead) {
  const int descriptor =
      retried([&] { return ::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC); });
  if (descriptor < 0) throwCannotMap(path, std::strerror(errno));
  const File closes(descriptor, {});
  struct stat status{};
  if (fstat(descriptor, &status) != 0) throwCannotMap(path, std::strerror(errno));
  const auto size = static_cast<size_t>(status.st_size);
  if (size == 0) return {};
  Mapping memory = mapAligned(descriptor, size, PROT_READ);
  if (!memory) throwCannotMap(path, std::strerror(errno));
  if (!readAhead) madvise(memory.get(), size, MADV_RANDOM);
#if defined(MADV_HUGEPAGE)
  // A file that is not in memory yet is then read in huge pages, where the file system has them.
  if (readAhead) madvise(memory.get(), size, MADV_HUGEPAGE);
#endif
  return {std::move(memory), size};
}

void readSoon(Bytes mapped) noexcept {
  // For each call Linux reads no more than the device's read-ahead, which by default is this.
  constexpr size_t kMostAsked = size_t{128} << 10;
  for (size_t at = 0; at < mapped.size; at += kMostAsked) {
    madvise(const_cast<uint8_t*>(mapped.data) + at, std::min(kMostAsked, mapped.size - at),
            MADV_WILLNEED);
  }
}

bool replaceOpenFile(const std::string& from, const std::string& to) {
  return ::rename(from.c_str(), to.c_str()) == 0;
}

void copyAttributes([[maybe_unused]] const std::string& from,
                    [[maybe_unused]] const std::string& to) {
#if defined(__APPLE__)
  copyfile(from.c_str(), to.c_str(), nullptr, COPYFILE_ACL | COPYFILE_XATTR | COPYFILE_NOFOLLOW);
#elif defined(__linux__)
  // The kernel's limit on a list of names, and on a value.
  constexpr size_t kMostBytes = 65536;
  std::string names(kMostBytes, 0);
  std::string value(kMostBytes, 0);
  // The access list that the new file may have inherited from its folder.
  lremovexattr(to.c_str(), "system.posix_acl_access");
  const ssize_t size = llistxattr(from.c_str(), names.data(), names.size());
  for (const char* name = names.data(); name < names.data() + std::max<ssize_t>(size, 0);
       name += std::strlen(name) + 1) {
    // Capabilities and signatures belong to the old contents, and writing would drop them too.
    const std::string_view view = name;
    if (view.rfind("security.", 0) == 0 && view != "security.selinux") continue;
    const ssize_t length = lgetxattr(from.c_str(), name, value.data(), value.size());
    if (length >= 0) lsetxattr(to.c_str(), name, value.data(), static_cast<size_t>(length), 0);
  }
#endif
}

void removeQuietly(const std::string& path) noexcept { unlink(path.c_str()); }

std::string Location::path() const { return directory + "/" + name; }

std::unique_ptr<File> File::open(const Location& location, bool create) {
  const std::string& directory = location.directory;
  const int error = !create || mkdir(directory.c_str(), 0700) == 0 ? 0 : errno;
  const int folder = openPrivate(AT_FDCWD, directory, directory, O_RDONLY | O_DIRECTORY);
  if (folder < 0 && error != 0) {
    throwSystem("create", directory,
                std::string(std::strerror(error)) + ". Give a directory that this user can make");
  }
  if (folder < 0) return nullptr;
  const File closesFolder(folder, {});
  const int descriptor =
      openPrivate(folder, location.name, location.path(), O_RDWR | (create ? O_CREAT : 0));
  return descriptor < 0 ? nullptr : std::make_unique<File>(descriptor, location);
}

std::unique_ptr<File> File::openTemporary(const std::string& path, bool toWrite) {
  const Location location{{}, path};
  const int flags = (toWrite ? O_RDWR : O_RDONLY) | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC;
  const int descriptor = retried([&] { return ::open(path.c_str(), flags); });
  if (descriptor < 0) failOn(location, "open", errno);
  return std::make_unique<File>(descriptor, location);
}

bool File::remove(const Location& location) {
  const std::string path = location.path();
  if (unlink(path.c_str()) == 0) return true;
  if (errno != ENOENT) fail("remove", path, errno);
  return false;
}

void File::rename(const Location& from, const Location& to) {
  const std::string source = from.path();
  const std::string target = to.path();
  if (!replaceOpenFile(source, target)) fail("replace", target, errno);
}

File::~File() { close(descriptorOf(handle_)); }

std::pair<uint64_t, uint64_t> File::identity() const {
  const struct stat status = statusOf(handle_, location_);
  return {static_cast<uint64_t>(status.st_dev), status.st_ino};
}

uint64_t File::size() const { return static_cast<uint64_t>(statusOf(handle_, location_).st_size); }

size_t File::read(uint64_t at, void* to, size_t size) const {
  size_t done = 0;
  while (done < size) {
    const ssize_t count = retried([&] {
      return pread(descriptorOf(handle_), static_cast<uint8_t*>(to) + done,
                   std::min(size - done, kMostAtOnce), static_cast<off_t>(at + done));
    });
    if (count < 0) failOn(location_, "read", errno);
    if (count == 0) break;
    done += static_cast<size_t>(count);
  }
  return done;
}

void File::write(uint64_t at, const void* from, size_t size) const {
  const int error = writeAll(descriptorOf(handle_), {static_cast<const uint8_t*>(from), size}, at);
  if (meansNoRoom(error) && !location_.directory.empty()) throwNoSpace(location_, size, 0);
  if (error != 0) failOn(location_, "write", error);
}

void File::sync() const {
  const int error = retried([&] { return fsync(descriptorOf(handle_)); }) < 0 ? errno : 0;
  if (meansNoRoom(error)) throwNoSpace(location_, size(), 0);
  // Other errors mean that syncing is forbidden or unknown here. They are ignored, since that
  // matters only after a power cut.
  if (error == EIO) failOn(location_, "write", error);
}

void File::empty() const {
  const std::string path = location_.path();
  if (retried([&] { return ftruncate(descriptorOf(handle_), 0); }) < 0) fail("empty", path, errno);
}

void File::hide() const noexcept { fchmod(descriptorOf(handle_), 0600); }

void File::checkRoom(uint64_t size) const {
  const uint64_t room =
      allocatedBytes(statusOf(handle_, location_)) + freeBytes(descriptorOf(handle_));
  if (room < size) throwNoSpace(location_, size, room);
}

void File::checkLength(uint64_t size) const {
  struct rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < size) throwTooLong(location_, size);
  // Linux refuses an offset past the file system's longest file. No other call uses the offset.
  if (lseek(descriptorOf(handle_), static_cast<off_t>(size), SEEK_SET) < 0 && errno == EINVAL)
    throwTooLong(location_, size);
}

// Touching a page for which a full file system has no room would raise SIGBUS.
void File::reserve(uint64_t size) const {
  const struct stat status = statusOf(handle_, location_);
  const auto oldSize = static_cast<uint64_t>(status.st_size);
  if (oldSize >= size && allocatedBytes(status) >= size) return;
  checkRoom(size);
  for (uint64_t at = 0; at < size; at += kReserveStep) {
    const int error =
        reserveStep(descriptorOf(handle_), at, std::min(at + kReserveStep, size), oldSize);
    if (error == EFBIG) throwTooLong(location_, size);
    if (meansNoRoom(error)) throwNoSpace(location_, size, at);
    if (error != 0) fail("reserve", location_.path(), error);
  }
}

Mapping File::map(size_t size) const {
  const std::string path = location_.path();
  Mapping mapping = mapAligned(descriptorOf(handle_), size, PROT_READ | PROT_WRITE);
  if (!mapping) fail("map", path, errno);
#if defined(__linux__)
  // MADV_COLLAPSE, from Linux 6.1, since tmpfs ignores MADV_HUGEPAGE. A refusal costs only speed.
  constexpr int kCollapse = 25;
  madvise(mapping.get(), size / kHugePage * kHugePage, kCollapse);
#endif
  return mapping;
}

void Unmap::operator()(uint8_t* memory) const noexcept { munmap(memory, size); }

bool File::tryLock(uint64_t byte, uint64_t count) const {
  const std::string path = location_.path();
  if (lockCall(handle_, kSetLock, F_WRLCK, byte, count) >= 0) return true;
  // For this kind of lock EACCES is a security module's answer, and not another holder's.
  if (errno != EAGAIN) throwCannotLock(path, std::strerror(errno));
  return false;
}

void File::unlock(uint64_t byte, uint64_t count) const noexcept {
  lockCall(handle_, kSetLock, F_UNLCK, byte, count);
}

bool File::isLocked(uint64_t byte, uint64_t count) const noexcept {
  const int found = lockCall(handle_, kGetLock, F_RDLCK, byte, count);
  if (found >= 0) return found != F_UNLCK;
  // A sandbox may allow locking but not asking, and the dead would then keep their shards for good.
  // The trial lock is a shared one, so that two who ask at once do not see each other.
  if (lockCall(handle_, kSetLock, F_RDLCK, byte, count) < 0) return true;
  lockCall(handle_, kSetLock, F_UNLCK, byte, count);
  return false;
}

uint64_t bootId() {
  std::array<uint8_t, 64> text{};
#if defined(__APPLE__)
  size_t size = text.size();
  if (sysctlbyname("kern.bootsessionuuid", text.data(), &size, nullptr, 0) != 0) return 0;
#else
  const int descriptor = ::open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return 0;
  const ssize_t size = ::read(descriptor, text.data(), text.size());
  close(descriptor);
  if (size <= 0) return 0;
#endif
  return xxh64({text.data(), text.size()}, 0);
}

std::string hostName() {
  std::array<char, 256> name{};
  return gethostname(name.data(), name.size() - 1) == 0 ? name.data() : "";
}

std::optional<uint32_t> userId() { return geteuid(); }

bool mayWriteIn(const std::string& directory) {
  return access(directory.c_str(), W_OK) == 0 ||
         (errno != ENOENT && errno != ENOTDIR && errno != EROFS && errno != EACCES);
}

}  // namespace cuckoo::os

#endif
