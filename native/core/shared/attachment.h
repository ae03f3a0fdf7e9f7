// Opening, resizing and removing a shared cache.
#pragma once

#include "core/shared/cache_file.h"
#include "core/shared/shared_cache.h"

namespace cuckoo::shared {

// What an opener may do to the cache.
enum class Access : uint8_t {
  Create = 0,  // create it if absent; open one that exists at any size
  // As Create, but first rebuild one of other sizes that nobody has open.
  Resize = 1,
  Existing = 2,  // never create it
  // As Existing, but change nothing: neither empty a cache of another boot nor set its grace.
  Inspect = 3,
};

struct OpenOptions {
  Location location;
  Request request;
  Access access = Access::Create;
  bool anyMax = false;   // the request's `max` is only a default, and no reason to resize
  uint64_t entropy = 0;  // must be random
  double now = 0;
};

// One instance's connection to a shared cache. It has a random id, and others take it to be alive
// for as long as it holds the file lock on the byte with that number. A pid would not do: it can be
// used again, and means nothing in another container.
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

  bool keepOthersOut();
  Replacing replace(const File& old, const Header& oldHeader);
  void attach(const File& file, const Header& header, uint64_t id, bool alone);
  // Picks a free id and locks its byte. With `givesWay`, returns 0 if another process is resizing
  // the cache.
  uint64_t takeId(bool givesWay = false);

  OpenOptions options_;
  // The header that was asked for. If this opener may not create the cache, only its `boot` is set.
  Header wanted_;
  Prng prng_;
  bool lostEntries_ = false;
  std::unique_ptr<File> locks_;  // never mapped, since a mapping would keep its locks
  os::Mapping memory_;
  std::optional<os::FaultGuard> guard_;
  std::unique_ptr<SharedCache> cache_;
};

}  // namespace cuckoo::shared
