// The locks of a shared cache, with threads for processes. Built with ThreadSanitizer too.
#include <thread>

#include "test/shared_support.h"

namespace cuckoo::test {
namespace {

using shared::Outcome;
using shared::SharedCache;
using K = Step::Kind;

template <class Body>
void inThreads(const shared::Header& header, Buffer& memory, const shared::Liveness& liveness,
               Body body) {
  std::vector<std::thread> threads;
  for (uint64_t id = 1; id <= 4; ++id) {
    threads.emplace_back([&, id] {
      SharedCache cache(header, memory.data(), id, liveness);
      body(cache, id);
    });
  }
  for (std::thread& thread : threads) thread.join();
}

void increment(SharedCache& cache) {
  const std::string name = "count";
  const shared::ShardedKey key = cache.key(text(name));
  for (Outcome outcome = Outcome::Refused; outcome != Outcome::Stored;) {
    const auto found = cache.read(key, {false, true}, 0);
    const std::string sum = std::to_string(found.fresh ? std::stoi(stringOf(found.value)) + 1 : 1);
    shared::WriteOptions options{0, 0, false, shared::Condition::Absent, {}};
    if (found.fresh) options = {0, 0, false, shared::Condition::Holds, found.value};
    outcome = cache.set(key, text(sum), options, 0);
  }
}

// Only the threads' ids are alive.
struct Threads final : shared::Liveness {
  [[nodiscard]] bool isAlive(uint64_t id) const noexcept override { return id <= 4; }
};

}  // namespace

TEST(threadsSeeOnlyWholeValuesOfTheKey) {
  const shared::Header header = tinyHeader(2, 4096, 50, 5);
  Buffer memory(header.maxBytes);
  inThreads(header, memory, kAllAlive, [](SharedCache& cache, uint64_t id) {
    shared::Keys keys;
    for (Step step : randomSteps(id, 20000, 100, 300)) {
      step.value = step.key + std::string(step.value.size(), static_cast<char>('a' + id));
      const Result result = perform(cache, step);
      if (step.kind == K::Erase) cache.copyKeys(static_cast<uint32_t>(id % 2), keys);
      if (step.kind == K::Add) CHECK(cache.totals().counters.recoveries == 0);
      if (step.kind != K::Get || !result.done) continue;
      const std::string value = stringOf(result.value);
      CHECK(value == step.key + std::string(value.size() - step.key.size(), value.back()));
    }
  });
}

TEST(oneThreadTakesOverFromTheDeadAndNoIncrementIsLost) {
  const shared::Header header = tinyHeader(1, 4096, 10, 5);
  for (int round = 0; round < 20; ++round) {
    Survivor subject(header);
    shared::ShardHead& head = headOf(subject.cache, subject.memory.data(), 0);
    head.lock = 99;
    head.phase = shared::Phase::Changing;
    inThreads(header, subject.memory, Threads(), [](SharedCache& cache, uint64_t /*id*/) {
      for (int i = 0; i < 500; ++i) increment(cache);
    });
    CHECK(entriesOf(subject.cache).at("count").value == "2000");
    CHECK(subject.cache.totals().counters.recoveries == 1);
  }
}

TEST(aLiveHolderIsWaitedForOnceAndNeverRobbed) {
  const shared::Header header = tinyHeader(1, 4096, 10, 5);
  Buffer memory(header.maxBytes);
  Everyone others(true);
  SharedCache cache(header, memory.data(), 1, others);
  const Step get{K::Get, "k", ""};
  perform(cache, {K::Set, "k", "v"});
  std::atomic<uint64_t>& lock = headOf(cache, memory.data(), 0).lock;
  lock = 2;
  const auto began = std::chrono::steady_clock::now();
  CHECK(!perform(cache, get).done);
  CHECK(std::chrono::steady_clock::now() - began >=
        std::chrono::milliseconds(shared::Locker::kStuckAfterMs));
  // If each of these waited, they would take over four minutes.
  for (int i = 0; i < 1000; ++i)
    CHECK(throws<CodedError>([&] { perform(cache, {K::Erase, "k", ""}); }));
  CHECK(std::chrono::steady_clock::now() - began < std::chrono::minutes(1) && lock == 2);
  others.alive = false;
  CHECK(perform(cache, get).done && lock == 0);
}

namespace {

// A cache with one entry, whose shard's head the test changes as other processes would.
struct Contended {
  Contended() { perform(cache, {K::Set, "k", "v"}); }

  // Whether a read reached the entry, and took at least so long.
  bool reads(bool reached, int leastMs) {
    const auto began = std::chrono::steady_clock::now();
    return perform(cache, {K::Get, "k", ""}).done == reached &&
           std::chrono::steady_clock::now() - began >= std::chrono::milliseconds(leastMs);
  }

  shared::Header header = tinyHeader(1, 4096, 10, 5);
  Buffer memory = Buffer(header.maxBytes);
  SharedCache cache{header, memory.data(), 1, kAllAlive};
  shared::ShardHead& head = headOf(cache, memory.data(), 0);
};

}  // namespace

TEST(aHolderThatWasGivenUpOnIsWaitedForWhenItComesAgain) {
  Contended subject;
  for (int round = 0; round < 2; ++round) {
    subject.head.lock = 2;
    CHECK(subject.reads(false, shared::Locker::kStuckAfterMs));
    subject.head.lock = 0;
    CHECK(subject.reads(true, 0));
  }
}

TEST(aFreeLockIsLeftToTheLongestWaiterButNotForEver) {
  Contended subject;
  subject.head.longestWait = 30'000;
  CHECK(subject.reads(true, 30) && subject.head.longestWait == 0);
  subject.head.longestWait = UINT32_MAX;
  CHECK(subject.reads(true, 0) && subject.head.longestWait == 0);
}

TEST(aWaitEndsThoughTheLockKeepsChangingHands) {
  Contended subject;
  std::atomic<bool> over{false};
  subject.head.lock = 2;
  std::thread others([&] {
    while (!over) {
      subject.head.lock += uint64_t{1} << shared::Locker::kIdBits;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  });
  const bool missed = subject.reads(false, shared::Locker::kStuckAfterMs);
  over = true;
  others.join();
  CHECK(missed && subject.head.longestWait == 0);
}

}  // namespace cuckoo::test
