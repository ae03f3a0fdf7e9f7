// Opening, creating and removing the file of a shared cache.
#pragma once

#include "core/shared/shared_cache.h"
#include "core/shared/system.h"

namespace cuckoo::shared {

// It is alive to the others for as long as it holds the lock on the byte that its id names. A pid
// would not do: it can be used again, and means nothing in another container.
class Attachment final : private Presence {
 public:
  // Creates the cache if there is none. One that is there is opened whatever was requested.
  // `entropy` must be random.
  Attachment(const Location& location, const Request& request, uint64_t entropy);

  // False if there is none. Refuses a file that is not a shared cache.
  static bool unlink(const Location& location);

  SharedCache& cache() { return *cache_; }

 private:
  [[nodiscard]] bool isAlive(uint64_t id) const noexcept override;
  bool tryToOpen(const Location& location, const Header& wanted, double grace, Prng& prng);
  void attach(const File& mapped, const Header& header, Prng& prng, const Location& location);

  std::unique_ptr<File> locks_;  // never mapped, since a mapping would keep its locks
  Mapping memory_;
  std::unique_ptr<SharedCache> cache_;
};

}  // namespace cuckoo::shared
