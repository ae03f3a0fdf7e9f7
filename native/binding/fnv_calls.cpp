// The public FNV functions.
#include "binding/call.h"
#include "core/hash/fnv.h"

namespace cuckoo::binding {
namespace {

napi_value fnv(const Call& call) {
  const Buffer buffer = call.buffer(2);
  const Bytes input{buffer.data, buffer.size};
  const bool variantA = call.whole(1) != 0;
  uint64_t& hash = call.channel.word;
  if (call.whole(0) == 64) {
    hash = variantA ? Fnv64::hash1a(input, hash) : Fnv64::hash1(input, hash);
  } else {
    const auto low = static_cast<uint32_t>(hash);
    hash = variantA ? Fnv32::hash1a(input, low) : Fnv32::hash1(input, low);
  }
  return nullptr;
}

}  // namespace

void addFnvCalls(const Exports& exports) { exports.add<fnv, 3>("fnv"); }

}  // namespace cuckoo::binding
