// Any of the things that can be cloned and snapshotted.
#pragma once

#include <variant>

#include "core/cache/cache.h"
#include "core/fixed_table.h"

namespace cuckoo {

using Collection = std::variant<Store, Cache, FixedTable>;

// The store of a map, set or cache; null for a table.
inline const Store* storeOf(const Collection& collection) {
  const auto* cache = std::get_if<Cache>(&collection);
  return cache != nullptr ? &cache->store() : std::get_if<Store>(&collection);
}

inline Store* storeOf(Collection& collection) {
  auto* cache = std::get_if<Cache>(&collection);
  return cache != nullptr ? &cache->store() : std::get_if<Store>(&collection);
}

inline CollectionKind kindOf(const Collection& collection) {
  const Store* store = storeOf(collection);
  return store != nullptr ? store->settings().kind : CollectionKind::Table;
}

inline size_t bytesOf(const Collection& collection) {
  return std::visit([](const auto& any) { return any.bytes(); }, collection);
}

}  // namespace cuckoo
