// A writer is run one machine instruction at a time. Whenever the memory has changed, a survivor
// gets a copy of it, just as if the writer had been killed there.
#if defined(__linux__)

#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "test/shared_support.h"

namespace cuckoo::test {
namespace {

using Shards = std::vector<Entries>;

Shards shardsOf(shared::SharedCache& cache) {
  Shards shards(cache.header().shards);
  for (const auto& entry : entriesOf(cache))
    shards[cache.key(text(entry.first)).shard].insert(entry);
  return shards;
}

// Now and then it finds a shard as a dead writer left it, and so has a recovery to die in.
void takeStep(shared::SharedCache& cache, uint8_t* memory, const Step& step, size_t number) {
  if (number % 100 == 50)
    headOf(cache, memory, cache.key(text(step.key)).shard).phase = shared::Phase::Changing;
  perform(cache, step);
}

// Returns whether it cost a shard.
bool checkSurvivor(const shared::Header& header, const uint8_t* image, const Shards& before,
                   const Shards& after) {
  Survivor survivor(header, image);
  const Shards found = shardsOf(survivor.cache);
  int lost = 0;
  for (size_t i = 0; i < found.size(); ++i) {
    if (found[i] == before[i] || found[i] == after[i]) continue;
    CHECK(found[i].empty());
    ++lost;
  }
  CHECK(lost <= 1);
  // What is left must be sound, and not merely look it.
  const uint64_t recoveries = survivor.cache.totals().counters.recoveries;
  static const std::vector<Step> steps = randomSteps(9, 100, 60, 400);
  for (const Step& step : steps) perform(survivor.cache, step);
  CHECK(survivor.cache.totals().counters.recoveries == recoveries);
  return lost == 1;
}

}  // namespace

TEST(aWriterMayDieAtAnyInstruction) {
  const shared::Header header = tinyHeader(2, 1536, 28, 4);
  std::vector<Step> steps = randomSteps(4, 260, 70, 300);
  steps[200].kind = Step::Kind::Clear;
  // A fill is two writes, with a state between them. Its second is a set like any other.
  for (Step& step : steps) {
    if (step.kind == Step::Kind::Fill) step.kind = Step::Kind::Set;
  }
  Survivor twin(header);
  std::vector<Shards> states{Shards(header.shards)};
  for (size_t i = 0; i < steps.size(); ++i) {
    takeStep(twin.cache, twin.memory.data(), steps[i], i);
    Survivor copy(header, twin.memory.data());
    states.push_back(shardsOf(copy.cache));
  }
  const shared::Counters counters = twin.cache.totals().counters;
  CHECK(counters.evictions > 10 && counters.expirations > 0 && counters.recoveries == 3);

  auto* memory = static_cast<uint8_t*>(
      mmap(nullptr, header.maxBytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANON, -1, 0));
  CHECK(memory != MAP_FAILED);
  // The cache never reads the header itself.
  auto& current = *reinterpret_cast<std::atomic<size_t>*>(memory);
  const pid_t writer = fork();
  if (writer == 0) {
    shared::SharedCache cache(header, memory, 2, kAllDead);
    if (ptrace(PTRACE_TRACEME, 0, nullptr, nullptr) != 0 || raise(SIGSTOP) != 0) _exit(1);
    for (size_t i = 0; i < steps.size(); ++i) {
      current = i;
      takeStep(cache, memory, steps[i], i);
    }
    _exit(0);
  }

  Buffer last(header.maxBytes);
  size_t deaths = 0;
  size_t losses = 0;
  int status = 0;
  while (waitpid(writer, &status, 0) == writer && WIFSTOPPED(status)) {
    CHECK(WSTOPSIG(status) == SIGTRAP || WSTOPSIG(status) == SIGSTOP);
    if (std::memcmp(last.data(), memory, last.size()) != 0) {
      last.assign(memory, memory + last.size());
      ++deaths;
      losses += checkSurvivor(header, memory, states[current], states[current + 1]) ? 1 : 0;
    }
    CHECK(ptrace(PTRACE_SINGLESTEP, writer, nullptr, nullptr) == 0);
  }
  munmap(memory, header.maxBytes);
  std::printf("  %zu states, of which %zu cost a shard\n", deaths, losses);
  CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 0 && losses > 1000 && deaths > losses + 500);
}

}  // namespace cuckoo::test

#endif
