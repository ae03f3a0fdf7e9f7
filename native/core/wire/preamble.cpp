#include "core/wire/preamble.h"

#include "core/hash/xxh64.h"

namespace cuckoo::wire {
namespace {

// "CUCKOO" between two bytes that a 7-bit or text-mode transfer would change.
constexpr uint64_t kMagic = 0x0a4f4f4b43554389;

constexpr std::array<const char*, 6> kClassNames = {"CuckooMap",         "CuckooSet",
                                                    "CuckooCache",       "CuckooTable",
                                                    "ReadonlyCuckooMap", "ReadonlyCuckooSet"};

uint64_t checksumOf(uint32_t format, uint32_t kind) {
  const std::array<uint64_t, 2> words = {kMagic, uint64_t{kind} << 32 | format};
  return xxh64({reinterpret_cast<const uint8_t*>(words.data()), sizeof words}, 0);
}

[[noreturn]] void throwNewer(uint32_t format, uint32_t newest) {
  throw Error("ERR_SNAPSHOT_VERSION", "The snapshot has format " + std::to_string(format) +
                                          ", but this release reads its kind up to format " +
                                          std::to_string(newest) + ": upgrade cuckoo-collections");
}

[[noreturn]] void throwOtherKind(uint32_t kind, CollectionKind expected) {
  require(kind >= 1 && kind <= kClassNames.size(), "it is of no known kind");
  const std::string actual = kClassNames[kind - 1];
  throw Error("ERR_SNAPSHOT_KIND", "The snapshot holds a " + actual + ", not a " +
                                       kClassNames[static_cast<size_t>(expected) - 1] +
                                       "; read it with " + actual + ".load or restore");
}

}  // namespace

Preamble Preamble::read(Bytes start, CollectionKind expected) {
  if (start.size != 0 && std::memcmp(start.data, &kMagic, std::min(start.size, sizeof kMagic)) != 0)
    throw Error("ERR_SNAPSHOT_FOREIGN", "This is not a cuckoo-collections snapshot");
  require(start.size >= kPreambleSize, "it is truncated");
  In in(start);
  in.get<uint64_t>();
  const auto format = in.get<uint32_t>();
  const auto kind = in.get<uint32_t>();
  require(in.get<uint64_t>() == checksumOf(format, kind) && format != 0,
          "its preamble fails the checksum");
  const uint32_t newest = newestFormat(static_cast<CollectionKind>(kind));
  if (format > newest) throwNewer(format, newest);
  if (kind != static_cast<uint32_t>(expected)) throwOtherKind(kind, expected);
  return {format, expected};
}

void Preamble::write(Out& out) const {
  out.put(kMagic);
  out.put(format);
  out.put(static_cast<uint32_t>(kind));
  out.put(checksum());
}

uint64_t Preamble::checksum() const { return checksumOf(format, static_cast<uint32_t>(kind)); }

}  // namespace cuckoo::wire
