#include "core/os/fault_guard.h"

#if !defined(_WIN32)
#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>

#include <cerrno>
#include <csignal>
#endif

namespace cuckoo::os {

#if defined(_WIN32)

class Guards {
 public:
  static void add(FaultGuard& /*guard*/) {}
  static void remove(FaultGuard& /*guard*/) {}
};

#else

// The guards of all threads, and the handler that looks through them. Each copy of the library has
// its own, and the later one's handler calls the earlier one's.
class Guards {
 public:
  static void add(FaultGuard& guard) {
    stayLoaded();
    const Lock lock;
    installHandler();
    guard.next_ = first;
    if (first != nullptr) first->previous_ = &guard;
    first = &guard;
  }

  static void remove(FaultGuard& guard) {
    const Lock lock;
    (guard.previous_ != nullptr ? guard.previous_->next_ : first) = guard.next_;
    if (guard.next_ != nullptr) guard.next_->previous_ = guard.previous_;
  }

 private:
  // A signal handler may not use a mutex. SIGBUS is blocked while this lock is held, so that the
  // handler never waits for its own thread.
  class Lock {
   public:
    Lock() {
      sigset_t bus;
      sigemptyset(&bus);
      sigaddset(&bus, SIGBUS);
      pthread_sigmask(SIG_BLOCK, &bus, &maskBefore_);
      while (held.exchange(true, std::memory_order_acquire)) sched_yield();
    }
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock() {
      held.store(false, std::memory_order_release);
      pthread_sigmask(SIG_SETMASK, &maskBefore_, nullptr);
    }

   private:
    static inline std::atomic<bool> held{false};
    sigset_t maskBefore_{};
  };

  // Node unloads an addon when the last worker that loaded it ends. The handler must stay, since a
  // later one may be calling it. So this takes a reference to the library that is never given back.
  static void stayLoaded() {
    [[maybe_unused]] static const void* const library = [] {
      Dl_info info{};
      if (dladdr(reinterpret_cast<void*>(&handle), &info) == 0) return static_cast<void*>(nullptr);
      return dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
    }();
  }

  // A handler that came after ours and gets the fault's address is left in place, since it can pass
  // the fault on. Any other cannot, as with `process.on('SIGBUS')`, and ours goes before it again.
  static void installHandler() {
    struct sigaction current{};
    sigaction(SIGBUS, nullptr, &current);
    if (installed && takesAddress(current)) return;
    struct sigaction ours{};
    ours.sa_sigaction = handle;
    ours.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
    sigemptyset(&ours.sa_mask);
    installed = sigaction(SIGBUS, &ours, &earlier) == 0;
  }

  static bool isFunction(const struct sigaction& action) {
    return action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN;
  }
  static bool takesAddress(const struct sigaction& action) {
    return isFunction(action) && (action.sa_flags & SA_SIGINFO) != 0;
  }

  static void handle(int number, siginfo_t* info, void* context) {
    const int errorBefore = errno;
    struct sigaction next{};
    bool mended = false;
    {
      const Lock lock;
      next = earlier;
      // A signal that a process has sent has no address, and a code of 0 or less.
      mended = info->si_code > 0 && mend(reinterpret_cast<uintptr_t>(info->si_addr));
    }
    errno = errorBefore;
    if (mended) return;
    if (!isFunction(next) || (next.sa_flags & SA_RESETHAND) != 0) std::signal(number, SIG_DFL);
    if (takesAddress(next))
      next.sa_sigaction(number, info, context);
    else if (isFunction(next))
      next.sa_handler(number);
    else
      std::raise(number);
  }

  // False if the address is not in a guarded mapping.
  static bool mend(uintptr_t address) {
    for (const FaultGuard* guard = first; guard != nullptr; guard = guard->next_) {
      if (address - reinterpret_cast<uintptr_t>(guard->start_) >= guard->size_) continue;
      guard->trip();
      return mmap(guard->start_, guard->size_, PROT_READ | (guard->writable_ ? PROT_WRITE : 0),
                  MAP_PRIVATE | MAP_ANON | MAP_FIXED | MAP_NORESERVE, -1, 0) != MAP_FAILED;
    }
    return false;
  }

  static inline FaultGuard* first = nullptr;
  static inline bool installed = false;
  static inline struct sigaction earlier{};
};

#endif

FaultGuard::FaultGuard(uint8_t* start, size_t size, bool writable)
    : start_(start), size_(size), writable_(writable) {
  Guards::add(*this);
}

FaultGuard::~FaultGuard() { Guards::remove(*this); }

}  // namespace cuckoo::os
