// Any of the things that can be cloned and snapshotted.
#pragma once

#include <variant>

#include "core/cache/cache.h"
#include "core/memory/boxed.h"
#include "core/readonly/table.h"
#include "core/table/fixed_table.h"

namespace cuckoo {

class Collection {
 public:
  // A new map or set.
  explicit Collection(const Settings& settings) : contents_(std::in_place_type<Store>, settings) {}
  Collection(Store store) : contents_(std::move(store)) {}
  Collection(Cache cache) : contents_(Boxed(std::move(cache))) {}
  Collection(FixedTable table) : contents_(std::move(table)) {}
  Collection(readonly::Table table) : contents_(std::move(table)) {}

  // The Store of a map or set, the Cache, or either kind of table; null if it is another of those.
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
    if (const auto* table = as<readonly::Table>()) return visitor(*table);
    return visitor(std::get<FixedTable>(contents_));
  }

 private:
  template <class T, class Contents>
  CUCKOO_INLINE static auto* find(Contents& contents) {
    if constexpr (std::is_same_v<T, Cache>) {
      const auto* boxed = std::get_if<Boxed<Cache>>(&contents);
      return boxed != nullptr ? boxed->get() : nullptr;
    } else {
      return std::get_if<T>(&contents);
    }
  }

  // A cache is much the largest, and would otherwise set the size of every small map.
  std::variant<Store, Boxed<Cache>, FixedTable, readonly::Table> contents_;
};

// The store of a map, set or cache; null for either kind of table.
inline const Store* storeOf(const Collection& collection) {
  const auto* cache = collection.as<Cache>();
  return cache != nullptr ? &cache->store() : collection.as<Store>();
}

inline Store* storeOf(Collection& collection) {
  auto* cache = collection.as<Cache>();
  return cache != nullptr ? &cache->store() : collection.as<Store>();
}

inline size_t bytesOf(const Collection& collection) {
  return collection.visit([](const auto& any) { return any.bytes(); });
}

}  // namespace cuckoo
