#include "core/os/random.h"

#include <random>

#if defined(__linux__)
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#endif

namespace cuckoo::os {

void fillRandom(uint8_t* bytes, size_t size) {
#if defined(__linux__)
  // Here std::random_device may open a file, which a process at its limit, or in a jail, cannot.
  if (syscall(SYS_getrandom, bytes, size, 0) < 0)
    throw std::system_error(errno, std::generic_category(), "getrandom");
#else
  std::random_device device;
  for (size_t i = 0; i < size; ++i) bytes[i] = static_cast<uint8_t>(device());
#endif
}

}  // namespace cuckoo::os
