#include "core/snapshot/cache_state.h"

namespace cuckoo::snapshot {
namespace {

void writeBlock(LazyBytes& out, const Block& block, size_t unit) {
  out.varint(block.size() / unit);
  out.block(block);
}

Block readBlock(In& in, size_t unit) {
  const Bytes bytes = in.bytes(in.varint() * unit);
  Block block(bytes.size);
  copyBytes(block.data(), bytes);
  return block;
}

void writeGhost(LazyBytes& out, const Ghost& ghost) {
  out.put(ghost.room);
  for (const Block& filter : ghost.filters) writeBlock(out, filter, 8);
}

Ghost readGhost(In& in) {
  Ghost ghost;
  ghost.room = in.get<uint32_t>();
  for (Block& filter : ghost.filters) filter = readBlock(in, 8);
  require(ghost.room <= ghost.filters[0].size() / 8 * Ghost::kKeysPerWord,
          "the ghost filter claims more room than it has");
  return ghost;
}

void writeAdaptive(LazyBytes& out, const Adaptive& adaptive) {
  out.put(adaptive.share);
  out.put(adaptive.trend);
  out.put(adaptive.missed);
  writeBlock(out, adaptive.lines, sizeof(Adaptive::Line));
}

Adaptive readAdaptive(In& in) {
  Adaptive adaptive;
  adaptive.share = in.get<double>();
  adaptive.trend = in.get<double>();
  adaptive.missed = in.get<Tag>();
  adaptive.lines = readBlock(in, sizeof(Adaptive::Line));
  require(adaptive.valid(), "the policy's state is out of range");
  return adaptive;
}

}  // namespace

uint32_t formatFor(const CacheConfig& config) {
  const bool plain = config.policy == Policy::S3Fifo &&
                     (config.maxSize | config.maxEntrySize) == 0 &&
                     config.switches <= static_cast<uint8_t>(Switch::UpdateAgeOnGet);
  return plain ? 1 : 2;
}

void writeCacheState(LazyBytes& out, const Cache::State& state) {
  const CacheConfig& config = state.config;
  out.put(config.max);
  out.put(config.maxBytes);
  out.put(config.ttl);
  out.put(config.switches);
  if (formatFor(config) == 2) {
    out.put(config.policy);
    out.put(config.maxSize);
    out.put(config.maxEntrySize);
  }
  const CacheCounters& counters = state.counters;
  for (const uint64_t count :
       {counters.hits, counters.misses, counters.evictions, counters.expirations}) {
    out.put(count);
  }
  out.u8(state.sweep.queue);
  if (config.policy == Policy::S3Fifo) writeGhost(out, state.ghost);
  if (config.policy == Policy::Adaptive) writeAdaptive(out, state.adaptive);
}

Cache::State readCacheState(In& in, uint32_t format) {
  Cache::State state;
  CacheConfig& config = state.config;
  // The items of a braced list are evaluated from left to right, which is the order of the file.
  config = {in.get<uint32_t>(), in.get<uint64_t>(), in.get<double>(), in.u8()};
  if (format == 2) {
    config.policy = in.get<Policy>();
    config.maxSize = in.get<uint64_t>();
    config.maxEntrySize = in.get<uint64_t>();
  }
  require(config.valid(), "a cache option is out of range");
  require(formatFor(config) == format, "the cache's options are those of another format");
  state.counters = {in.get<uint64_t>(), in.get<uint64_t>(), in.get<uint64_t>(), in.get<uint64_t>()};
  state.sweep.queue = in.flag() ? 1 : 0;
  if (config.policy == Policy::S3Fifo) state.ghost = readGhost(in);
  if (config.policy == Policy::Adaptive) state.adaptive = readAdaptive(in);
  return state;
}

}  // namespace cuckoo::snapshot
