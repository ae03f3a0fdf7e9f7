// The public FNV functions.
#include "binding/call.h"
#include "core/hash/fnv.h"

namespace cuckoo::binding {
namespace {

napi_value fnv(const Call& call) {
  const bool variantA = call[1].flag();
  const uint64_t hash = call[2].word();
  const Buffer buffer = call[3].buffer();
  const Bytes input{buffer.data, buffer.size};
  if (call[0].whole() == 64)
    return call.makeWord(variantA ? Fnv64::hash1a(input, hash) : Fnv64::hash1(input, hash));
  const auto low = static_cast<uint32_t>(hash);
  return call.makeWord(variantA ? Fnv32::hash1a(input, low) : Fnv32::hash1(input, low));
}

}  // namespace

void addFnvCalls(const Exports& exports) { exports.add<fnv, 4>("fnv"); }

}  // namespace cuckoo::binding
