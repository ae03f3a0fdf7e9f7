// Everything that depends on the instruction set. Each path gives the same results.
#pragma once

#include "core/base/bytes.h"

#if defined(CUCKOO_PORTABLE)
#elif defined(__SSE2__) || defined(_M_X64)
#define CUCKOO_SSE2
#include <emmintrin.h>
#elif defined(__aarch64__) || defined(_M_ARM64)
#define CUCKOO_NEON
#include <arm_neon.h>
#endif

#if defined(_MSC_VER)
#include <intrin.h>
#endif

namespace cuckoo {

// The offset may reach past the end of the allocation: a prefetch never faults. A prefetch that
// misses the TLB holds up the instructions after it, so two overlap only if they are a few
// instructions apart. That is why batches work out all their addresses first, and then prefetch
// them in a loop that does nothing else.
CUCKOO_INLINE void prefetch(const void* base, size_t offset = 0) {
  const uintptr_t number = reinterpret_cast<uintptr_t>(base) + offset;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): pointer arithmetic must stay within bounds
  [[maybe_unused]] const auto* address = reinterpret_cast<const char*>(number);
#if defined(__GNUC__)
  __builtin_prefetch(address);
#elif defined(CUCKOO_SSE2)
  _mm_prefetch(address, _MM_HINT_T0);
#endif
}

// Tells the processor that this is a turn of a spin loop.
CUCKOO_INLINE void relax() {
#if defined(CUCKOO_SSE2)
  _mm_pause();
#elif defined(CUCKOO_NEON) && defined(__GNUC__)
  __asm__ volatile("isb");
#endif
}

// `mask` must not be zero.
CUCKOO_INLINE unsigned lowestBit(uint32_t mask) {
#if defined(_MSC_VER)
  unsigned long index = 0;
  _BitScanForward(&index, mask);
  return index;
#else
  return static_cast<unsigned>(__builtin_ctz(mask));
#endif
}

// The positions of a mask's set bits, lowest first, as a range for a `for` loop.
class SetBits {
 public:
  CUCKOO_INLINE explicit SetBits(uint32_t mask) : mask_(mask) {}

  [[nodiscard]] CUCKOO_INLINE SetBits begin() const { return *this; }
  [[nodiscard]] CUCKOO_INLINE static SetBits end() { return SetBits(0); }
  CUCKOO_INLINE unsigned operator*() const { return lowestBit(mask_); }
  CUCKOO_INLINE void operator++() { mask_ &= mask_ - 1; }
  CUCKOO_INLINE bool operator!=(SetBits other) const { return mask_ != other.mask_; }

 private:
  uint32_t mask_;
};

// `condition ? ifTrue : ifFalse` without a branch, for a condition that cannot be predicted.
CUCKOO_INLINE uint32_t choose(bool condition, uint32_t ifTrue, uint32_t ifFalse) {
  uint32_t mask = 0U - static_cast<uint32_t>(condition);
#if defined(__GNUC__)
  // Hides where the mask came from. Clang sees through the arithmetic, and makes a branch of it.
  __asm__("" : "+r"(mask));
#endif
  return ifFalse ^ ((ifTrue ^ ifFalse) & mask);
}

// POPCNT is beyond the x64 baseline. The multiply spreads the eight bits one to a nibble.
constexpr unsigned countBitsOfByte(uint32_t byte) {
  return ((((byte * 0x08040201U) >> 3) & 0x11111111U) * 0x11111111U) >> 28;
}

// Bit i is set where tags[i] == tag, for a bucket of 1, 2, 4 or 8 tags.
CUCKOO_INLINE uint32_t matchTags(const uint32_t* tags, unsigned depth, uint32_t tag) {
#if defined(CUCKOO_SSE2)
  if (depth >= 4) {
    const __m128i wanted = _mm_set1_epi32(static_cast<int>(tag));
    const auto four = [&](const uint32_t* at) {
      const __m128i loaded = _mm_loadu_si128(reinterpret_cast<const __m128i*>(at));
      return static_cast<uint32_t>(
          _mm_movemask_ps(_mm_castsi128_ps(_mm_cmpeq_epi32(loaded, wanted))));
    };
    return depth == 8 ? four(tags) | four(tags + 4) << 4 : four(tags);
  }
#elif defined(CUCKOO_NEON)
  if (depth >= 4) {
    static constexpr uint32_t kBits[4] = {1, 2, 4, 8};
    const auto four = [&](const uint32_t* at) {
      return vaddvq_u32(vandq_u32(vceqq_u32(vld1q_u32(at), vdupq_n_u32(tag)), vld1q_u32(kBits)));
    };
    return depth == 8 ? four(tags) | four(tags + 4) << 4 : four(tags);
  }
#endif
  uint32_t mask = 0;
  for (unsigned i = 0; i < depth; ++i) mask |= static_cast<uint32_t>(tags[i] == tag) << i;
  return mask;
}

// As matchTags for two buckets: the first in bits 0 to 7, and the second in bits 8 to 15.
CUCKOO_INLINE uint32_t matchTagsOfTwo(const uint32_t* first, const uint32_t* second, unsigned depth,
                                      uint32_t tag) {
#if defined(CUCKOO_SSE2)
  if (depth == 8) {
    const __m128i wanted = _mm_set1_epi32(static_cast<int>(tag));
    const auto eight = [&](const uint32_t* at) {
      const auto* loaded = reinterpret_cast<const __m128i*>(at);
      return _mm_packs_epi32(_mm_cmpeq_epi32(_mm_loadu_si128(loaded), wanted),
                             _mm_cmpeq_epi32(_mm_loadu_si128(loaded + 1), wanted));
    };
    return static_cast<uint32_t>(_mm_movemask_epi8(_mm_packs_epi16(eight(first), eight(second))));
  }
#elif defined(CUCKOO_NEON)
  if (depth == 8) {
    static constexpr uint16_t kBits[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    const uint32x4_t wanted = vdupq_n_u32(tag);
    const auto eight = [&](const uint32_t* at) {
      return vandq_u16(vcombine_u16(vmovn_u32(vceqq_u32(vld1q_u32(at), wanted)),
                                    vmovn_u32(vceqq_u32(vld1q_u32(at + 4), wanted))),
                       vld1q_u16(kBits));
    };
    return vaddvq_u16(vorrq_u16(eight(first), vshlq_n_u16(eight(second), 8)));
  }
#endif
  return matchTags(first, depth, tag) | matchTags(second, depth, tag) << 8;
}

// Bit i is set where bytes[i] == wanted.
CUCKOO_INLINE uint32_t matchSixteenBytes(const uint8_t* bytes, uint8_t wanted) {
#if defined(CUCKOO_SSE2)
  const __m128i loaded = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes));
  return static_cast<uint32_t>(
      _mm_movemask_epi8(_mm_cmpeq_epi8(loaded, _mm_set1_epi8(static_cast<char>(wanted)))));
#elif defined(CUCKOO_NEON)
  static constexpr uint8_t kBits[16] = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
  const uint8x16_t bits = vandq_u8(vceqq_u8(vld1q_u8(bytes), vdupq_n_u8(wanted)), vld1q_u8(kBits));
  return vaddv_u8(vget_low_u8(bits)) | uint32_t{vaddv_u8(vget_high_u8(bits))} << 8;
#else
  uint32_t mask = 0;
  for (unsigned i = 0; i < 16; ++i) mask |= static_cast<uint32_t>(bytes[i] == wanted) << i;
  return mask;
#endif
}

// narrowInPlace works on whole vectors, so its buffer needs this many units after the text.
constexpr size_t kNarrowPadding = 8;

// Packs UTF-16 units into bytes at the start of their buffer, if every one fits a byte.
CUCKOO_INLINE bool narrowInPlace(char16_t* units, size_t count) {
  std::memset(units + count, 0, kNarrowPadding * 2);
  uint64_t seen = 0;
  for (size_t i = 0; i < count; i += 4) seen |= load<uint64_t>(units + i);
  if ((seen & 0xff00ff00ff00ff00) != 0) return false;
  auto* bytes = reinterpret_cast<uint8_t*>(units);
  for (size_t i = 0; i < count; i += 8) {
#if defined(CUCKOO_SSE2)
    const __m128i wide = _mm_loadu_si128(reinterpret_cast<const __m128i*>(units + i));
    _mm_storel_epi64(reinterpret_cast<__m128i*>(bytes + i), _mm_packus_epi16(wide, wide));
#elif defined(CUCKOO_NEON)
    vst1_u8(bytes + i, vmovn_u16(vreinterpretq_u16_u8(vld1q_u8(bytes + 2 * i))));
#else
    for (size_t j = i; j < i + 8; ++j) bytes[j] = bytes[2 * j];
#endif
  }
  return true;
}

}  // namespace cuckoo
