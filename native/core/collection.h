// Any of the things that can be cloned and snapshotted.
#pragma once

#include <memory>
#include <variant>

#include "core/cache/cache.h"
#include "core/fixed_table.h"

namespace cuckoo {

class Collection {
 public:
  Collection(Store store) : contents_(std::move(store)) {}
  Collection(Cache cache) : contents_(BoxedCache(std::move(cache))) {}
  Collection(FixedTable table) : contents_(std::move(table)) {}

  // The Store of a map or set, the Cache or the FixedTable; null if it is another of those.
  template <class T>
  [[nodiscard]] CUCKOO_INLINE T* as() {
    return find<T>(contents_);
  }
  template <class T>
  [[nodiscard]] CUCKOO_INLINE const T* as() const {
    return find<T>(contents_);
  }

  // Calls `visitor` with whichever it is.
  template <class Visitor>
  auto visit(Visitor visitor) const {  // NOLINT(modernize-use-nodiscard): it may give nothing
    if (const auto* store = as<Store>()) return visitor(*store);
    if (const auto* cache = as<Cache>()) return visitor(*cache);
    return visitor(std::get<FixedTable>(contents_));
  }

 private:
  // A cache is much the largest, and would otherwise set the size of every small map.
  struct BoxedCache {
    explicit BoxedCache(Cache contents) : cache(std::make_unique<Cache>(std::move(contents))) {}
    BoxedCache(const BoxedCache& other) : BoxedCache(*other.cache) {}
    BoxedCache(BoxedCache&&) = default;
    BoxedCache& operator=(const BoxedCache& other) { return *this = BoxedCache(other); }
    BoxedCache& operator=(BoxedCache&&) = default;
    ~BoxedCache() = default;

    std::unique_ptr<Cache> cache;
  };

  template <class T, class Contents>
  CUCKOO_INLINE static auto* find(Contents& contents) {
    if constexpr (std::is_same_v<T, Cache>) {
      const auto* boxed = std::get_if<BoxedCache>(&contents);
      return boxed != nullptr ? boxed->cache.get() : nullptr;
    } else {
      return std::get_if<T>(&contents);
    }
  }

  std::variant<Store, BoxedCache, FixedTable> contents_;
};

// The store of a map, set or cache; null for a table.
inline const Store* storeOf(const Collection& collection) {
  const auto* cache = collection.as<Cache>();
  return cache != nullptr ? &cache->store() : collection.as<Store>();
}

inline Store* storeOf(Collection& collection) {
  auto* cache = collection.as<Cache>();
  return cache != nullptr ? &cache->store() : collection.as<Store>();
}

inline CollectionKind kindOf(const Collection& collection) {
  const Store* store = storeOf(collection);
  return store != nullptr ? store->settings().kind : CollectionKind::Table;
}

inline size_t bytesOf(const Collection& collection) {
  return collection.visit([](const auto& any) { return any.bytes(); });
}

}  // namespace cuckoo
