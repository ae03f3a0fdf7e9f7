// Preloaded by test/shared/hosts.long.test.ts, to make Linux answer as other hosts do. It notes
// each nap and each yield of the addon as a letter in the file that HOST_LOG names.
#include <dlfcn.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>

namespace {

bool isInAddon(void* address) {
  Dl_info info{};
  return dladdr(address, &info) != 0 && std::strstr(info.dli_fname, ".node") != nullptr;
}

void note(char letter) {
  const char* path = std::getenv("HOST_LOG");
  FILE* log = path == nullptr ? nullptr : std::fopen(path, "a");
  if (log == nullptr) return;
  std::fputc(letter, log);
  std::fclose(log);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

// As on Windows, whose timer ticks 64 times a second.
int nanosleep(const timespec* asked, timespec* left) {
  constexpr long kTick = 15'625'000;
  timespec rounded = *asked;
  if (rounded.tv_sec == 0 && rounded.tv_nsec < kTick) rounded.tv_nsec = kTick;
  if (isInAddon(__builtin_return_address(0))) note('n');
  return static_cast<int>(syscall(SYS_nanosleep, &rounded, left));
}

int sched_yield() noexcept {
  if (isInAddon(__builtin_return_address(0))) note('y');
  return static_cast<int>(syscall(SYS_sched_yield));
}

// A sandbox that lets a process take locks, but not ask who has one.
int fcntl(int descriptor, int command, void* argument) {
  constexpr int kGetLock = 36;
  if (command == kGetLock && std::getenv("HOST_HIDES_LOCKS") != nullptr) {
    errno = EPERM;
    return -1;
  }
  return static_cast<int>(syscall(SYS_fcntl, descriptor, command, argument));
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
