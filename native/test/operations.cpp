// Random programs for a store and a cache, each beside a model and a twin. The twin is replaced by
// a clone or a restored snapshot from time to time, and must stay byte-identical. Saves go on
// meanwhile, with at least one operation between every two pieces. A store's twin takes its sets
// through a write buffer.
#include <list>
#include <map>

#include "test/save.h"

namespace cuckoo::test {
namespace {

class Program {
 public:
  explicit Program(Bytes bytes) : bytes_(bytes) {}

  [[nodiscard]] bool done() const { return at_ >= bytes_.size; }
  unsigned byte() { return done() ? 0 : bytes_.data[at_++]; }

  // Some keys make wide records or blobs.
  static std::string key(unsigned number) {
    return keyFor(number) + std::string(number % 37 == 0 ? number % 300 : 0, 'k');
  }
  std::string value() {
    const unsigned choice = byte();
    return std::string(choice < 224 ? choice % 24 : (choice - 224) * 20, static_cast<char>(at_));
  }

  Settings settings(CollectionKind kind) {
    const unsigned choice = byte();
    Settings settings = tinySettings(1U << (choice % 4), kind);
    settings.maxEvictions = std::array<uint32_t, 4>{MAX_EVICTIONS, 20, 1, 0}[choice / 4 % 4];
    if (choice / 16 % 4 == 0) settings.maxLoad = 1;
    // Few tags, so that keys collide.
    if (choice / 64 == 3) settings.tuning.tagMask = 0xc0000007;
    // Chunks large enough for search marks and for wide records without a blob.
    if (choice / 64 == 2) settings.tuning.chunkBits = 14;
    settings.seed = byte();
    return settings;
  }

 private:
  Bytes bytes_;
  size_t at_ = 0;
};

template <class T>
void renewTwin(const T& subject, T& twin, const Settings& settings, bool byCloning) {
  const Buffer bytes = snapshotOf(subject);
  CHECK(snapshotOf(twin) == bytes);
  twin = byCloning ? T(subject) : *restore(bytes, settings.kind, settings.tuning).as<T>();
}

class StoreRun {
 public:
  explicit StoreRun(Program& program)
      : program_(program), store_(program.settings(CollectionKind::Map)), twin_(store_) {}

  void step() {
    const unsigned op = program_.byte();
    const unsigned first = program_.byte() + op % 2 * 256;
    // Runs of keys let a short program grow and drain the store.
    const unsigned count = op % 16 >= 14 ? program_.byte() : 1;
    if (op < 112) {
      const std::string value = program_.value();
      for (unsigned i = 0; i < count; ++i) put(Program::key(first + i), value);
    } else if (op < 208) {
      for (unsigned i = 0; i < count; ++i) remove(Program::key(first + i));
    } else if (op < 248) {
      for (unsigned i = 0; i < count; ++i) advance(first % readers_.size());
    } else {
      rare(op, first);
    }
  }

  [[nodiscard]] const Store& subject() const { return store_; }

  void verify() {
    Pairs expected;
    for (const auto& [order, pair] : entries_) expected.push_back(pair);
    CHECK(contents(store_) == expected);
    CHECK(snapshotOf(twin()) == snapshotOf(store_));
  }

 private:
  struct Reader {
    Cursor cursor;
    uint64_t order = 0;
  };

  Store& twin() {
    writeBuffer_.flush(twin_);
    return twin_;
  }

  void put(const std::string& key, const std::string& value) {
    set(store_, key, value);
    set(writeBuffer_, twin_, key, value);
    entries_[orders_.emplace(key, next_++).first->second] = {key, value};
  }

  void remove(const std::string& key) {
    const auto found = orders_.find(key);
    CHECK(erase(store_, key) == (found != orders_.end()));
    erase(twin(), key);
    if (found == orders_.end()) return;
    entries_.erase(found->second);
    orders_.erase(found);
  }

  void advance(size_t which) {
    Reader& reader = readers_[which];
    const Ref ref = store_.next(0, reader.cursor);
    const auto expected = entries_.lower_bound(reader.order);
    CHECK((ref == kNoRef) == (expected == entries_.end()));
    if (ref == kNoRef) {
      // The first reader waits at the end, to see what is added later.
      if (which != 0) reader = {};
      return;
    }
    CHECK(stringOf(store_.entry(ref).key) == expected->second.first);
    CHECK(stringOf(store_.entry(ref).value) == expected->second.second);
    reader.order = expected->first + 1;
  }

  void rare(unsigned op, unsigned number) {
    for (Store* store : {&store_, &twin()}) {
      if (op == 248) store->shrinkToFit();
      if (op == 249 && number % 4 == 0) store->reserve(number);
      if (op == 250 && number % 4 == 0) store->clear();
    }
    if (store_.size() == 0 && op == 250) {
      entries_.clear();
      orders_.clear();
    }
    if (op == 251) verify();
    if (op > 251) renewTwin(store_, twin(), store_.settings(), op == 252);
  }

  Program& program_;
  Store store_;
  Store twin_;
  WriteBuffer writeBuffer_;
  std::map<std::string, uint64_t> orders_;
  std::map<uint64_t, std::pair<std::string, std::string>> entries_;
  uint64_t next_ = 0;
  std::array<Reader, 3> readers_;
};

// The model follows the removals that the cache reports. Only under LRU does it know the victims.
class CacheRun final : CacheListener {
 public:
  explicit CacheRun(Program& program)
      : program_(program),
        cache_(Store(program.settings(CollectionKind::Cache)), {}),
        twin_(cache_) {
    const unsigned choice = program.byte();
    rules_ = {choice % 3 == 0 ? 0 : program.byte() + 1,
              choice % 3 == 1 ? 0 : uint64_t{program.byte()} * 40 + 1};
    if (choice / 3 % 4 == 0) std::swap(rules_.maxBytes, rules_.maxSize);
    if (choice / 12 % 4 == 0) rules_.maxEntrySize = rules_.budget() / 3;
    rules_.switches = static_cast<uint8_t>(program.byte() & CacheConfig::kAllSwitches);
    choosePolicy(program.byte());
  }

  void step() {
    const unsigned op = program_.byte();
    const unsigned number = program_.byte();
    const std::string key = Program::key(number);
    if (op < 120) {
      const Cache::WriteOptions options{op % 3 == 0 ? op : 0.0, op % 5 == 0 ? now_ - 20 : now_,
                                        op % 7 < 2 ? number : 0, op % 11 == 0};
      put(key, program_.value(), options);
    } else if (op < 210) {
      get(key, op % 4 == 0);
    } else if (op < 230) {
      const bool expected = holds(key);
      CHECK(cache_.erase(keyIn(cache_, key), {now_, this}) == expected && entries_.count(key) == 0);
      twin_.erase(keyIn(twin_, key), {now_});
    } else if (op < 250) {
      now_ += number % 16;
      if (op == 249) now_ -= 40;
      if (op >= 246) iterate(number);
    } else if (op == 250) {
      purge();
    } else if (op == 254 && number < 8) {
      cache_.take();
      twin_.clear();
      entries_.clear();
    } else if (op == 255 && number < 32) {
      choosePolicy(number);
    } else {
      renewTwin(cache_, twin_, cache_.store().settings(), op == 251);
    }
    CHECK(cache_.store().size() == entries_.size());
    CHECK(rules_.max == 0 || entries_.size() <= rules_.max);
    CHECK(rules_.budget() == 0 || cache_.totalSize() <= rules_.budget());
  }

  [[nodiscard]] const Cache& subject() const { return cache_; }

  void verify() {
    for (const auto& [key, value] : contents(cache_.store()))
      CHECK(entries_.at(key).value == value);
    CHECK(snapshotOf(twin_) == snapshotOf(cache_));
    const Collection recounted =
        restore(snapshotOf(cache_), CollectionKind::Cache, cache_.store().settings().tuning);
    CHECK(recounted.as<Cache>()->charged() == cache_.charged());
    CHECK(recounted.as<Cache>()->totalSize() == cache_.totalSize());
    CHECK(recounted.as<Cache>()->timedCount() == cache_.timedCount());
  }

 private:
  struct Instance {
    std::string value;
    double ttl = 0;
    double start = 0;
    uint64_t lastUse = 0;
  };

  void choosePolicy(unsigned number) {
    rules_.policy = static_cast<Policy>(number % 3);
    cache_.configure(rules_, {now_, this});
    twin_.configure(rules_, {now_});
    for (const auto& [key, value] : contents(cache_.store())) entries_.at(key).lastUse = ++uses_;
  }

  [[nodiscard]] bool holds(const std::string& key) const {
    const auto found = entries_.find(key);
    return found != entries_.end() &&
           (found->second.ttl == 0 || now_ <= found->second.start + found->second.ttl);
  }

  void removing(const Entry& entry, Reason reason, bool /*keyStays*/) noexcept override {
    const std::string key = stringOf(entry.key);
    if (key == born_ && reason == Reason::Expire && entries_.count(key) == 0) return;
    CHECK(entries_.count(key) == 1 && entries_[key].value == stringOf(entry.value));
    CHECK((reason == Reason::Expire) == !holds(key));
    if (reason == Reason::Evict && rules_.policy == Policy::Lru) {
      for (const auto& [other, held] : entries_) CHECK(held.lastUse >= entries_[key].lastUse);
    }
    entries_.erase(key);
  }

  [[nodiscard]] bool wantsMoves() const noexcept override { return true; }

  void moving(const Field& key, unsigned queue, Sequence sequence) noexcept override {
    Cursor cursor{sequence};
    const Store& store = cache_.store();
    CHECK(store.tagOf(store.next(queue, cursor)) == store.hasher().tag(key));
    CHECK(cursor.sequence == sequence + 1);
  }

  void put(const std::string& key, const std::string& value, const Cache::WriteOptions& options) {
    const auto old = entries_.find(key);
    const bool keeps = options.keepsDeadline && old != entries_.end();
    const Instance held{value, keeps ? old->second.ttl : options.ttl,
                        keeps ? old->second.start : options.start, ++uses_};
    // The sweep may find the new entry expired, before the model has it.
    if (held.ttl != 0 && now_ > held.start + held.ttl) born_ = key;
    const bool stored = cache_.set(keyIn(cache_, key), text(value), options, {now_, this});
    twin_.set(keyIn(twin_, key), text(value), options, {now_});
    const bool present = cache_.store().find(text(key)).found();
    CHECK(entries_.count(key) == 0 && (stored || rules_.largestEntry() != 0));
    CHECK(present == stored || (stored && key == born_));
    if (present) entries_[key] = held;
    born_.clear();
  }

  void get(const std::string& key, bool renews) {
    const bool expected = holds(key);
    const auto [record, expired] = cache_.get(keyIn(cache_, key), renews, {now_, this});
    twin_.get(keyIn(twin_, key), renews, {now_});
    CHECK(record.found() == expected && expired == (!expected && entries_.count(key) == 1));
    if (!expected) return;
    CHECK(stringOf(cache_.store().entry(record).value) == entries_[key].value);
    if (renews) entries_[key].start = now_;
    entries_[key].lastUse = ++uses_;
  }

  // Passing over runs of expired entries must give what looking at each would.
  void iterate(unsigned from) {
    for (unsigned queue = 0; queue < kQueues; ++queue) {
      Cursor plain{from % 2 == 0 ? 0 : from};
      Cursor skipping = plain;
      for (Ref ref = 0; ref != kNoRef;) {
        ref = cache_.store().next(queue, plain);
        if (ref != kNoRef && !holds(stringOf(cache_.store().entry(ref).key))) continue;
        CHECK(cache_.nextUnexpired(queue, skipping, now_) == ref);
      }
    }
  }

  void purge() {
    double earliest = HUGE_VAL;
    for (unsigned queue = 0; queue < kQueues; ++queue) {
      Cache::Purge inSteps{queue, {}};
      Cache::Purge atOnce = inSteps;
      while (cache_.purge(inSteps, 20, {now_, this})) {
      }
      twin_.purge(atOnce, INT32_MAX, {now_});
      earliest = std::min(earliest, inSteps.earliest);
    }
    double expected = HUGE_VAL;
    for (const auto& [key, held] : entries_) {
      CHECK(holds(key));
      if (held.ttl != 0) expected = std::min(expected, held.start + held.ttl);
    }
    CHECK(earliest == expected);
  }

  Program& program_;
  Cache cache_;
  Cache twin_;
  CacheConfig rules_;
  std::map<std::string, Instance> entries_;
  double now_ = 0;
  uint64_t uses_ = 0;
  std::string born_;  // the key being set, if its deadline has passed already
};

template <class Run>
void runToEnd(Program& program) {
  constexpr size_t kMostSaves = 3;
  std::list<Save> saves;
  {
    Run run(program);
    while (!program.done()) {
      run.step();
      const unsigned choice = program.byte();
      if (choice >= 250 && saves.size() < kMostSaves) saves.emplace_back(run.subject());
      if (choice == 249 && !saves.empty()) saves.pop_back();
      // Each goes at a pace of its own.
      unsigned turns = choice;
      saves.remove_if([&](Save& save) { return (turns >>= 1) % 2 == 0 && !save.step(); });
    }
    run.verify();
  }
  for (Save& save : saves) save.finish();
}

}  // namespace

void exerciseOperations(Bytes bytes) {
  Program program(bytes);
  if (program.byte() % 2 == 0) {
    runToEnd<StoreRun>(program);
  } else {
    runToEnd<CacheRun>(program);
  }
}

}  // namespace cuckoo::test
