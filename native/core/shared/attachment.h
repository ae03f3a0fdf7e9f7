// Opening, resizing and removing a shared cache.
#pragma once

#include "core/shared/cache_file.h"
#include "core/shared/shared_cache.h"

namespace cuckoo::shared {

// What an opener may do to the cache.
enum class Access : uint8_t {
  Create = 0,    // if there is none. One that is there is opened whatever was requested
  Resize = 1,    // the same, but one of other sizes that nobody has open is rebuilt first
  Existing = 2,  // there must be one
  Inspect = 3,   // the same, and it is neither emptied for being of another boot nor given a grace
};

struct OpenOptions {
  Location location;
  Request request;
  Access access = Access::Create;
  bool anyMax = false;   // the request's `max` is only a default, and no reason to resize
  uint64_t entropy = 0;  // must be random
  double now = 0;
};

// It is alive to the others for as long as it holds the lock on the byte that its id names. A pid
// would not do: it can be used again, and means nothing in another container.
class Attachment final : private Liveness {
 public:
  explicit Attachment(OpenOptions options);

  // False if there is none. Refuses a file that is not a shared cache.
  static bool unlink(const Location& location);

  SharedCache& cache() { return *cache_; }
  // Whether it resized the cache with no room for both files, and so without the entries.
  [[nodiscard]] bool lostEntries() const { return lostEntries_; }

 private:
  enum class Replacing : uint8_t { Done, NoRoom, Unlinked };

  [[nodiscard]] bool isAlive(uint64_t id) const noexcept override;
  [[nodiscard]] bool mayCreate() const { return options_.access <= Access::Resize; }
  [[nodiscard]] bool wantsToResize(const Header& header) const;
  [[nodiscard]] bool isOfAnotherBoot(const Header& header) const;

  // These three return false if the opening must start again.
  bool tryToOpen();
  bool joinWithoutLock(const Header& seen);
  bool openUnderLock();

  bool keepOthersOut(const File& file, Header& header);
  Replacing replace(const File& old, const Header& oldHeader);
  void attach(const File& file, const Header& header, uint64_t id, bool alone);
  // With `givesWay`, 0 if another process is resizing the cache.
  uint64_t takeId(bool givesWay = false);

  OpenOptions options_;
  Header wanted_;  // only its boot, for an opener that may not create
  Prng prng_;
  bool lostEntries_ = false;
  std::unique_ptr<File> locks_;  // never mapped, since a mapping would keep its locks
  os::Mapping memory_;
  std::unique_ptr<SharedCache> cache_;
};

}  // namespace cuckoo::shared
