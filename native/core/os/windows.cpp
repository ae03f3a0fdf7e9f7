#if defined(_WIN32)

#include <windows.h>
// These headers need windows.h before them.
#include <aclapi.h>
#include <sddl.h>

#include <array>
#include <vector>

#include "core/os/errors.h"

namespace cuckoo::os {
namespace {

constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
constexpr ACCESS_MASK kChanges = GENERIC_ALL | GENERIC_WRITE | FILE_WRITE_DATA | FILE_APPEND_DATA |
                                 FILE_DELETE_CHILD | DELETE | WRITE_DAC | WRITE_OWNER;

using Local = std::unique_ptr<void, decltype(&LocalFree)>;
using Handle = std::unique_ptr<void, decltype(&CloseHandle)>;

HANDLE handleOf(intptr_t handle) { return reinterpret_cast<HANDLE>(handle); }

[[noreturn]] void fail(const char* action, const std::string& path, DWORD error) {
  throwSystem(action, path, "Windows error " + std::to_string(error));
}

void check(BOOL done, const char* action, const Location& location) {
  const DWORD error = GetLastError();
  if (!done) fail(action, location.path(), error);
}

// For a failure to open, read or write.
[[noreturn]] void failOn(const Location& file, const char* action, DWORD error) {
  if (!file.directory.empty()) fail(action, file.path(), error);
  const bool isFull = error == ERROR_DISK_FULL || error == ERROR_HANDLE_DISK_FULL;
  throwAsNodeWould(isFull ? "ENOSPC" : "EIO", "Windows error " + std::to_string(error), action,
                   file.name);
}

OVERLAPPED startingAt(uint64_t at) {
  OVERLAPPED start{};
  start.Offset = static_cast<DWORD>(at);
  start.OffsetHigh = static_cast<DWORD>(at >> 32);
  return start;
}

std::wstring widen(const std::string& text) {
  std::wstring wide(text.size(), 0);
  const int size = static_cast<int>(text.size());
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
  return wide;
}

bool isMissing(DWORD error) {
  return error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND;
}

class User {
 public:
  explicit User(const Location& location) {
    HANDLE token = nullptr;
    check(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token), "find its user for",
          location);
    const Handle closes(token, CloseHandle);
    DWORD size = static_cast<DWORD>(words_.size() * sizeof(uint64_t));
    check(GetTokenInformation(token, TokenUser, words_.data(), size, &size), "find its user for",
          location);
  }

  [[nodiscard]] PSID sid() const {
    return reinterpret_cast<const TOKEN_USER*>(words_.data())->User.Sid;
  }

  // The system and administrators can do anything as it is, and own what an elevated process makes.
  [[nodiscard]] bool trusts(PSID other) const {
    return other != nullptr &&
           (EqualSid(other, sid()) || IsWellKnownSid(other, WinLocalSystemSid) ||
            IsWellKnownSid(other, WinBuiltinAdministratorsSid) ||
            IsWellKnownSid(other, WinCreatorOwnerRightsSid));
  }

  // A security descriptor that inherits nothing, and admits this user alone.
  [[nodiscard]] Local alone(const Location& location) const {
    wchar_t* text = nullptr;
    check(ConvertSidToStringSidW(sid(), &text), "protect", location);
    const Local frees(text, LocalFree);
    const std::wstring rule = L"D:P(A;OICI;FA;;;" + std::wstring(text) + L")";
    PSECURITY_DESCRIPTOR descriptor = nullptr;
    check(ConvertStringSecurityDescriptorToSecurityDescriptorW(rule.c_str(), SDDL_REVISION_1,
                                                               &descriptor, nullptr),
          "protect", location);
    return {descriptor, LocalFree};
  }

 private:
  std::vector<uint64_t> words_ = std::vector<uint64_t>(32);
};

void checkPrivate(HANDLE handle, const std::string& path, bool isFolder, const User& user) {
  BY_HANDLE_FILE_INFORMATION status{};
  if (!GetFileInformationByHandle(handle, &status)) fail("examine", path, GetLastError());
  if ((status.dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0) throwUnsafe(path, kIsALink);
  if (((status.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0) != isFolder)
    throwUnsafe(path, kIsOfAnotherKind);
  if (!isFolder && status.nNumberOfLinks > 1) throwUnsafe(path, kIsALink);

  PSID owner = nullptr;
  PACL list = nullptr;
  PSECURITY_DESCRIPTOR descriptor = nullptr;
  const DWORD error = GetSecurityInfo(handle, SE_FILE_OBJECT,
                                      OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION,
                                      &owner, nullptr, &list, nullptr, &descriptor);
  if (error != ERROR_SUCCESS) fail("examine", path, error);
  const Local frees(descriptor, LocalFree);
  if (!user.trusts(owner)) throwUnsafe(path, kIsOfAnotherUser);
  if (list == nullptr) throwUnsafe(path, kIsWritable);
  void* item = nullptr;
  for (DWORD i = 0; GetAce(list, i, &item); ++i) {
    auto* rule = static_cast<ACCESS_ALLOWED_ACE*>(item);
    if (rule->Header.AceType == ACCESS_ALLOWED_ACE_TYPE &&
        (rule->Header.AceFlags & INHERIT_ONLY_ACE) == 0 && (rule->Mask & kChanges) != 0 &&
        !user.trusts(&rule->SidStart))
      throwUnsafe(path, kIsWritable);
  }
}

BOOL lockAtOnce(intptr_t handle, uint64_t byte, uint64_t count, DWORD kind) {
  OVERLAPPED position = startingAt(byte);
  return LockFileEx(handleOf(handle), kind | LOCKFILE_FAIL_IMMEDIATELY, 0,
                    static_cast<DWORD>(count), static_cast<DWORD>(count >> 32), &position);
}

BOOL resize(intptr_t handle, uint64_t size) {
  FILE_END_OF_FILE_INFO end{};
  end.EndOfFile.QuadPart = static_cast<LONGLONG>(size);
  return SetFileInformationByHandle(handleOf(handle), FileEndOfFileInfo, &end, sizeof end);
}

// Null if that fails.
Handle openExisting(const std::wstring& path, DWORD access, DWORD flags) {
  HANDLE handle =
      CreateFileW(path.c_str(), access, kShareAll, nullptr, OPEN_EXISTING, flags, nullptr);
  return {handle == INVALID_HANDLE_VALUE ? nullptr : handle, CloseHandle};
}

// A file that is open keeps its name until the last user has gone, so to free the name it gets
// another. Returns that, or nothing if it fails.
std::wstring moveAside(const std::wstring& path) {
  LARGE_INTEGER count{};
  QueryPerformanceCounter(&count);
  std::wstring aside = path.substr(0, path.rfind(L'\\')) + L"\\.unlinked-" +
                       std::to_wstring(GetCurrentThreadId()) + L"-" +
                       std::to_wstring(count.QuadPart);
  if (!MoveFileExW(path.c_str(), aside.c_str(), 0)) aside.clear();
  return aside;
}

bool deleteOnClose(const std::wstring& path) {
  return openExisting(path, DELETE, FILE_FLAG_DELETE_ON_CLOSE) != nullptr;
}

// In one step. It needs Windows 10 1709 and NTFS. Older headers lack the names of these numbers.
bool renameAsPosixDoes(const std::wstring& from, const std::wstring& to) {
  constexpr int kFileRenameInfoEx = 22;
  constexpr DWORD kReplaceWithPosixSemantics = 3;
  const Handle file = openExisting(from, DELETE, 0);
  const size_t nameSize = to.size() * sizeof(wchar_t);
  std::vector<uint8_t> bytes(sizeof(FILE_RENAME_INFO) + nameSize);
  // The flags take the place of ReplaceIfExists.
  store(bytes.data(), kReplaceWithPosixSemantics);
  store(&bytes[offsetof(FILE_RENAME_INFO, FileNameLength)], static_cast<DWORD>(nameSize));
  std::memcpy(&bytes[offsetof(FILE_RENAME_INFO, FileName)], to.data(), nameSize);
  return file && SetFileInformationByHandle(
                     file.get(), static_cast<FILE_INFO_BY_HANDLE_CLASS>(kFileRenameInfoEx),
                     bytes.data(), static_cast<DWORD>(bytes.size()));
}

}  // namespace

// Windows decides for itself how much of a mapped file to read.
void readSoon(Bytes /*mapped*/) noexcept {}

MappedFile mapToRead(const std::string& path, bool /*readAhead*/) {
  const auto require = [&](bool done) {
    const DWORD error = GetLastError();
    if (!done) throwCannotMap(path, "Windows error " + std::to_string(error));
  };
  const Handle file = openExisting(widen(path), GENERIC_READ, 0);
  LARGE_INTEGER size{};
  require(file && GetFileSizeEx(file.get(), &size));
  if (size.QuadPart == 0) return {};
  const Handle section(CreateFileMappingW(file.get(), nullptr, PAGE_READONLY, 0, 0, nullptr),
                       CloseHandle);
  require(section != nullptr);
  const auto length = static_cast<size_t>(size.QuadPart);
  void* view = MapViewOfFile(section.get(), FILE_MAP_READ, 0, 0, length);
  require(view != nullptr);
  return {{static_cast<uint8_t*>(view), {length}}, length};
}

bool replaceOpenFile(const std::string& from, const std::string& to) {
  const std::wstring source = widen(from);
  const std::wstring target = widen(to);
  // A read-only file is not to be replaced, and can still be moved.
  if ((GetFileAttributesW(target.c_str()) & FILE_ATTRIBUTE_READONLY) != 0) return false;
  if (renameAsPosixDoes(source, target)) return true;
  const std::wstring aside = moveAside(target);
  if (aside.empty()) return false;
  const bool replaced = MoveFileExW(source.c_str(), target.c_str(), 0) != 0;
  // The old file goes back, unless another save has taken its place meanwhile.
  if (replaced ||
      (!MoveFileExW(aside.c_str(), target.c_str(), 0) && GetLastError() == ERROR_ALREADY_EXISTS))
    deleteOnClose(aside);
  return replaced;
}

// A new file keeps the access list that it inherits from its folder.
void copyAttributes(const std::string& /*from*/, const std::string& /*to*/) {}

void removeQuietly(const std::string& path) noexcept {
  std::array<wchar_t, 32768> wide;  // the longest path
  const int room = static_cast<int>(wide.size());
  if (MultiByteToWideChar(CP_UTF8, 0, path.c_str(), -1, wide.data(), room) != 0)
    DeleteFileW(wide.data());
}

std::string Location::path() const { return directory + "\\" + name; }

std::unique_ptr<File> File::open(const Location& location, bool create) {
  const User user(location);
  const Local descriptor = user.alone(location);
  SECURITY_ATTRIBUTES security{sizeof security, descriptor.get(), FALSE};
  const std::wstring directory = widen(location.directory);
  const DWORD made = !create || CreateDirectoryW(directory.c_str(), &security) ? 0 : GetLastError();
  // Backup semantics open folders too. Nobody can put another in the place of this one meanwhile,
  // since it is not shared for deleting.
  constexpr DWORD kFlags = FILE_FLAG_BACKUP_SEMANTICS | FILE_FLAG_OPEN_REPARSE_POINT;
  HANDLE folder = CreateFileW(directory.c_str(), GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_WRITE,
                              nullptr, OPEN_EXISTING, kFlags, nullptr);
  if (folder == INVALID_HANDLE_VALUE) {
    const DWORD error = GetLastError();
    if (!isMissing(error)) fail("open", location.directory, error);
    if (made != 0) fail("create", location.directory, made);
    return nullptr;
  }
  const Handle closesFolder(folder, CloseHandle);
  checkPrivate(folder, location.directory, true, user);

  const std::wstring path = widen(location.path());
  // A temporary file is written to disk only when memory runs short.
  HANDLE handle =
      CreateFileW(path.c_str(), GENERIC_READ | GENERIC_WRITE, kShareAll, &security,
                  create ? OPEN_ALWAYS : OPEN_EXISTING, kFlags | FILE_ATTRIBUTE_TEMPORARY, nullptr);
  if (handle == INVALID_HANDLE_VALUE && isMissing(GetLastError())) return nullptr;
  check(handle != INVALID_HANDLE_VALUE, "open", location);
  auto file = std::make_unique<File>(reinterpret_cast<intptr_t>(handle), location);
  checkPrivate(handle, location.path(), false, user);
  return file;
}

std::unique_ptr<File> File::openTemporary(const std::string& path, bool toWrite) {
  const Location location{{}, path};
  const std::wstring wide = widen(path);
  const DWORD access = toWrite ? GENERIC_READ | GENERIC_WRITE : GENERIC_READ;
  Handle file = openExisting(wide, access, FILE_FLAG_OPEN_REPARSE_POINT);
  if (!file) failOn(location, "open", GetLastError());
  return std::make_unique<File>(reinterpret_cast<intptr_t>(file.release()), location);
}

bool File::remove(const Location& location) {
  const std::wstring aside = moveAside(widen(location.path()));
  if (aside.empty() && isMissing(GetLastError())) return false;
  check(!aside.empty() && deleteOnClose(aside), "remove", location);
  return true;
}

void File::rename(const Location& from, const Location& to) {
  check(replaceOpenFile(from.path(), to.path()), "replace", to);
}

File::~File() { CloseHandle(handleOf(handle_)); }

std::pair<uint64_t, uint64_t> File::identity() const {
  BY_HANDLE_FILE_INFORMATION status{};
  check(GetFileInformationByHandle(handleOf(handle_), &status), "examine", location_);
  return {status.dwVolumeSerialNumber,
          uint64_t{status.nFileIndexHigh} << 32 | status.nFileIndexLow};
}

uint64_t File::size() const {
  LARGE_INTEGER size{};
  check(GetFileSizeEx(handleOf(handle_), &size), "examine", location_);
  return static_cast<uint64_t>(size.QuadPart);
}

// ReadFile and WriteFile take less than 4 GiB a call, and no row is as long.
size_t File::read(uint64_t at, void* to, size_t size) const {
  OVERLAPPED start = startingAt(at);
  DWORD count = 0;
  if (!ReadFile(handleOf(handle_), to, static_cast<DWORD>(size), &count, &start) &&
      GetLastError() != ERROR_HANDLE_EOF)
    failOn(location_, "read", GetLastError());
  return count;
}

void File::write(uint64_t at, const void* from, size_t size) const {
  if (size == 0) return;
  OVERLAPPED start = startingAt(at);
  DWORD count = 0;
  if (!WriteFile(handleOf(handle_), from, static_cast<DWORD>(size), &count, &start))
    failOn(location_, "write", GetLastError());
  if (count != size) failOn(location_, "write", ERROR_DISK_FULL);
}

void File::sync() const { check(FlushFileBuffers(handleOf(handle_)), "write", location_); }

void File::empty() const { check(resize(handle_, 0), "empty", location_); }

// Such a file has inherited its folder's access list, which is the user's to choose.
void File::hide() const noexcept {}

void File::checkRoom(uint64_t size) const {
  ULARGE_INTEGER available{};
  if (!GetDiskFreeSpaceExW(widen(location_.directory).c_str(), &available, nullptr, nullptr))
    return;
  const uint64_t room = this->size() + available.QuadPart;
  if (room < size) throwNoSpace(location_, size, room);
}

// Windows sets a process no such limit.
void File::checkLength(uint64_t /*size*/) const {}

// Setting the end of a file gives it all its clusters.
void File::reserve(uint64_t size) const {
  if (this->size() >= size) return;
  checkRoom(size);
  const BOOL done = resize(handle_, size);
  if (!done && GetLastError() == ERROR_DISK_FULL) throwNoSpace(location_, size, 0);
  check(done, "reserve", location_);
}

Mapping File::map(size_t size) const {
  const Handle section(
      CreateFileMappingW(handleOf(handle_), nullptr, PAGE_READWRITE, 0, 0, nullptr), CloseHandle);
  check(section != nullptr, "map", location_);
  void* view = MapViewOfFile(section.get(), FILE_MAP_WRITE, 0, 0, size);
  check(view != nullptr, "map", location_);
  return {static_cast<uint8_t*>(view), {size}};
}

void Unmap::operator()(uint8_t* memory) const noexcept { UnmapViewOfFile(memory); }

bool File::tryLock(uint64_t byte, uint64_t count) const {
  if (lockAtOnce(handle_, byte, count, LOCKFILE_EXCLUSIVE_LOCK)) return true;
  const DWORD error = GetLastError();
  if (error != ERROR_LOCK_VIOLATION)
    throwCannotLock(location_.path(), "Windows error " + std::to_string(error));
  return false;
}

void File::unlock(uint64_t byte, uint64_t count) const noexcept {
  OVERLAPPED position = startingAt(byte);
  UnlockFileEx(handleOf(handle_), 0, static_cast<DWORD>(count), static_cast<DWORD>(count >> 32),
               &position);
}

// The trial lock is a shared one, so that two who ask at once do not see each other.
bool File::isLocked(uint64_t byte, uint64_t count) const noexcept {
  if (!lockAtOnce(handle_, byte, count, 0)) return true;
  unlock(byte, count);
  return false;
}

uint64_t bootId() {
  DWORD count = 0;
  DWORD size = sizeof count;
  const wchar_t* key =
      L"SYSTEM\\CurrentControlSet\\Control\\Session Manager\\Memory Management\\PrefetchParameters";
  const LSTATUS status =
      RegGetValueW(HKEY_LOCAL_MACHINE, key, L"BootId", RRF_RT_REG_DWORD, nullptr, &count, &size);
  return status == ERROR_SUCCESS ? uint64_t{count} + 1 : 0;
}

std::string hostName() {
  std::array<char, MAX_COMPUTERNAME_LENGTH + 1> name{};
  auto size = static_cast<DWORD>(name.size());
  return GetComputerNameA(name.data(), &size) ? name.data() : "";
}

std::optional<uint32_t> userId() { return std::nullopt; }

bool mayWriteIn(const std::string& /*directory*/) { return false; }

}  // namespace cuckoo::os

#endif
