// A radix sort of ranks, from their highest bits down. Strings of equal rank are ranked again by
// their next units. So it takes time in proportion to the bytes that tell the entries apart,
// whatever they are, and it has no recursion.
#include "core/sort/order.h"

#include <vector>

#include "core/sort/ranks.h"

namespace cuckoo::sort {
namespace {

// In 32-bit words, so that it takes 12 bytes.
struct Item {
  std::array<uint32_t, 2> rankWords;
  uint32_t id;

  [[nodiscard]] Rank rank() const { return load<Rank>(rankWords.data()); }
  void setRank(Rank rank) { store(rankWords.data(), rank); }
};

constexpr Rank kRankOfNan = UINT64_MAX;
// A run of up to this many items is sorted by comparing their ranks, and one of up to kFewTies
// strings of equal rank by comparing the strings.
constexpr size_t kFew = 24;
constexpr size_t kFewTies = 6;
// One pass has up to 2^this buckets, whose ends fit the processor's first cache.
constexpr unsigned kMostRadixBits = 11;
// A pass over strings skips at most this many shared units. With no bound, one string that ends
// each search at the last moment could make the sort quadratic.
constexpr size_t kMostSkipped = 256;
// With a small limit, this many items are gathered between two sorts.
constexpr size_t kLeastGathered = 256;
constexpr size_t kPrefetchAhead = 16;

// Items that are still to be sorted among themselves.
struct Run {
  Item* begin;
  Item* end;
  // For strings: the ranks are of `step` units from `depth` on, and all before those are equal.
  uint32_t depth = 0;
  uint32_t step = 0;

  [[nodiscard]] size_t size() const { return static_cast<size_t>(end - begin); }
  [[nodiscard]] Run part(Item* from, Item* to) const { return {from, to, depth, step}; }
};

template <class Table>
class Sorter {
 public:
  Sorter(const Table& table, const Options& options)
      : table_(table),
        byValue_(options.byValue),
        flip_(options.descending ? UINT64_MAX : 0),
        limit_(std::min(options.limit, table.size())),
        room_(std::min<size_t>(table.size(), limit_ + std::max(limit_, kLeastGathered))),
        items_(room_ * sizeof(Item)),
        spare_(room_ * sizeof(Item)) {}

  std::variant<Order, Sequence> run() {
    if (const std::optional<Sequence> misfit = gather()) return *misfit;
    keepFirst();
    spare_ = Block();
    Block ids(count_ * sizeof(uint32_t));
    for (size_t i = 0; i < count_; ++i) ids.as<uint32_t>()[i] = items()[i].id;
    return Order(std::move(ids), table_.changes());
  }

 private:
  [[nodiscard]] Item* items() const { return items_.as<Item>(); }
  [[nodiscard]] CUCKOO_INLINE Field fieldOf(const Entry& entry) const {
    // Member by member, which keeps both in registers.
    const auto& [key, value, meta] = entry;
    return {byValue_ ? value.kind : key.kind,
            {byValue_ ? value.bytes.data : key.bytes.data,
             byValue_ ? value.bytes.size : key.bytes.size}};
  }
  [[nodiscard]] CUCKOO_INLINE Field fieldOf(const Item& item) const {
    return fieldOf(table_.entry(item.id));
  }

  // Negative if `a` comes first. Strings are equal before `depth`.
  [[nodiscard]] CUCKOO_INLINE int order(const Field& a, const Field& b, size_t depth) const {
    const int ascending =
        ofStrings_ ? Units(a).compareTo(Units(b), depth) : Numeric(a).compareTo(Numeric(b));
    return flip_ != 0 ? -ascending : ascending;
  }

  // Fills the items in the table's order. Whenever there is no more room, only the first `limit_`
  // in sorted order stay, and from then on an entry must come before the last of those.
  std::optional<Sequence> gather() {
    std::optional<Sequence> misfit;
    std::optional<Field> last;
    Rank lastRank = 0;
    bool isFirst = true;
    table_.forEachEntry([&](uint32_t id, const Entry& entry, Sequence sequence) {
      const Field field = fieldOf(entry);
      if (std::exchange(isFirst, false)) ofStrings_ = isString(field);
      if (ofStrings_ ? !isString(field) : !isNumber(field) && !isBigInt(field)) {
        misfit = sequence;
        return false;
      }
      if (limit_ == 0) return true;
      hasBigInts_ |= isBigInt(field);
      // Strings are ranked later, past the units that they share.
      const Rank rank = ofStrings_ ? 0 : rankOf(Numeric(field));
      if (count_ == room_) {
        keepFirst();
        last = fieldOf(items()[count_ - 1]);
        lastRank = ofStrings_ ? 0 : items()[count_ - 1].rank();
      }
      if (last && (rank > lastRank || rank == kRankOfNan)) return true;
      if (last && rank == lastRank && order(field, *last, 0) >= 0) return true;
      items()[count_].setRank(rank);
      items()[count_++].id = id;
      return true;
    });
    return misfit;
  }

  [[nodiscard]] CUCKOO_INLINE Rank rankOf(const Numeric& number) const {
    return std::isnan(number.rounded()) ? kRankOfNan : number.rank() ^ flip_;
  }

  // Sorts the items, and drops those past the limit.
  void keepFirst() {
    const Run all{items(), items() + count_};
    if (count_ > 1) pending_.push_back(ofStrings_ ? ranked(all) : all);
    while (!pending_.empty()) {
      const Run run = pending_.back();
      pending_.pop_back();
      distribute(run);
    }
    count_ = std::min(count_, limit_);
  }

  // Orders a run by the highest bits in which its ranks differ.
  void distribute(const Run& run) {
    const Rank first = run.begin->rank();
    Rank differing = 0;
    for (const Item* item = run.begin; item != run.end; ++item) differing |= item->rank() ^ first;
    if (differing == 0) {
      breakTies(run);
      return;
    }
    const unsigned highest = bitLength(differing);
    const unsigned bits = std::min({highest, bitLength(run.size()), kMostRadixBits});
    const size_t buckets = size_t{1} << bits;
    const auto bucketOf = [&](const Item& item) {
      return (item.rank() >> (highest - bits)) & (buckets - 1);
    };
    std::array<uint32_t, size_t{1} << kMostRadixBits> ends;
    std::fill_n(ends.begin(), buckets, 0);
    for (const Item* item = run.begin; item != run.end; ++item) ++ends[bucketOf(*item)];
    for (uint32_t bucket = 0, total = 0; bucket < buckets; ++bucket)
      total += std::exchange(ends[bucket], total);
    Item* const spare = spare_.as<Item>();
    for (const Item* item = run.begin; item != run.end; ++item)
      spare[ends[bucketOf(*item)]++] = *item;
    std::copy_n(spare, run.size(), run.begin);

    Item* begin = run.begin;
    for (size_t bucket = 0; bucket < buckets && begin < items() + limit_; ++bucket) {
      const Run part = run.part(begin, run.begin + ends[bucket]);
      begin = part.end;
      if (part.size() > kFew)
        pending_.push_back(part);
      else if (part.size() > 1)
        sortFew(part);
    }
  }

  void sortFew(const Run& run) {
    for (Item* next = run.begin + 1; next != run.end; ++next) {
      const Item item = *next;
      Item* place = next;
      for (; place != run.begin && place[-1].rank() > item.rank(); --place) *place = place[-1];
      *place = item;
    }
    if (!ofStrings_ && !hasBigInts_) return;
    for (Item *begin = run.begin, *end = begin; begin != run.end; begin = end) {
      while (end != run.end && end->rank() == begin->rank()) ++end;
      if (end - begin > 1) breakTies(run.part(begin, end));
    }
  }

  // For items of equal rank.
  void breakTies(Run run) {
    const Rank rank = run.begin->rank();
    if (!ofStrings_) {
      if (hasBigInts_ && std::abs(Numeric(fieldOf(*run.begin)).rounded()) >= Numeric::kFirstInexact)
        mergeSort(run);
      return;
    }
    const bool haveEnded = ((rank ^ flip_) & 0xff) <= run.step;
    if (haveEnded) return;
    run.depth += run.step;
    if (run.size() > kFewTies) {
      pending_.push_back(ranked(run));
      return;
    }
    for (const Item* item = run.begin; item != run.end; ++item) table_.prefetchEntry(item->id);
    mergeSort(run);
  }

  // Gives the strings of a run the ranks of their next units that are not all equal.
  Run ranked(Run run) {
    for (size_t i = 0; i < std::min(run.size(), kPrefetchAhead); ++i)
      table_.prefetchEntry(run.begin[i].id);
    const Units first(fieldOf(*run.begin));
    size_t shared = run.depth + kMostSkipped;
    forEachString(run, [&](Item& /*item*/, const Units& units) {
      shared = first.mismatch(units, run.depth, shared);
      return shared != run.depth;
    });
    run.depth = static_cast<uint32_t>(shared);
    if (!tryRanking<Units::kNarrowStep>(run)) tryRanking<Units::kWideStep>(run);
    return run;
  }

  template <size_t Step>
  bool tryRanking(Run& run) {
    run.step = Step;
    return forEachString(run, [&](Item& item, const Units& units) {
      const std::optional<Rank> rank = units.rank<Step>(run.depth);
      if (rank) item.setRank(*rank ^ flip_);
      return rank.has_value();
    });
  }

  // Stops, and returns false, if `visit` does.
  template <class Visit>
  CUCKOO_INLINE bool forEachString(const Run& run, Visit visit) {
    for (size_t i = 0; i < run.size(); ++i) {
      if (i + kPrefetchAhead < run.size()) table_.prefetchEntry(run.begin[i + kPrefetchAhead].id);
      if (!visit(run.begin[i], Units(fieldOf(run.begin[i])))) return false;
    }
    return true;
  }

  // Not std::stable_sort, which may leave its range if a file changes between two comparisons.
  void mergeSort(const Run& run) {
    const auto isBefore = [&](const Item& a, const Item& b) {
      return order(fieldOf(a), fieldOf(b), run.depth) < 0;
    };
    Item* const spare = spare_.as<Item>();
    const auto at = [&](size_t i) { return run.begin + std::min(i, run.size()); };
    for (size_t width = 1; width < run.size(); width *= 2) {
      for (size_t i = 0; i < run.size(); i += 2 * width)
        std::merge(at(i), at(i + width), at(i + width), at(i + 2 * width), spare + i, isBefore);
      std::copy_n(spare, run.size(), run.begin);
    }
  }

  const Table& table_;
  bool byValue_;
  Rank flip_;  // every rank is XORed with this
  size_t limit_;
  size_t room_;
  Block items_;
  Block spare_;
  size_t count_ = 0;
  bool ofStrings_ = false;
  bool hasBigInts_ = false;
  std::vector<Run> pending_;
};

}  // namespace

std::variant<Order, Sequence> sorted(const Store& store, const Options& options) {
  return Sorter(store, options).run();
}

std::variant<Order, Sequence> sorted(const readonly::Table& table, const Options& options) {
  return Sorter(table, options).run();
}

}  // namespace cuckoo::sort
