// Operations on a cache.
#include "binding/fields.h"

namespace cuckoo::binding {
namespace {

enum Notify : uint8_t { kNotifyReferences = 1, kNotifyEntries = 2, kNotifyMoves = 4 };

// Bounds the reports of one purge call.
constexpr uint32_t kPurgeBatch = 1024;

// Makes the reports that JavaScript has asked for, and takes them back if the call throws.
class Reporter final : public CacheListener {
 public:
  explicit Reporter(const Call& call)
      : call_(call), reports_(call.state.reports), notify_(call.channel.notify) {}
  Reporter(const Reporter&) = delete;
  Reporter& operator=(const Reporter&) = delete;
  ~Reporter() {
    for (; count_ != 0; --count_) reports_.items.pop_back();
  }

  Cache::Call context() { return {call_.channel.numbers[kNowCell], notify_ == 0 ? nullptr : this}; }

  void removing(const Entry& entry, Reason reason, bool keyStays) noexcept override {
    if (!wants(entry.key) && !wants(entry.value)) return;
    add(static_cast<Event>(reason), keyStays, 0,
        {wants(entry.key) ? entry.key : Field{}, wants(entry.value) ? entry.value : Field{}, {}});
  }

  void moving(const Field& key, unsigned queue, Sequence sequence) noexcept override {
    if ((notify_ & kNotifyMoves) != 0)
      add(Event::Move, true, sequence * kQueues + queue, {key, {}, {}});
  }

  napi_value finish(Held& held, int32_t outcome) {
    call_.channel.outcome = outcome;
    const bool silent = count_ == 0 && !failed_;
    call_.channel.firstReport = silent ? -1 : static_cast<int32_t>(reports_.items.size()) - count_;
    call_.channel.reports = std::exchange(count_, 0);
    call_.registry.settle(held);
    reports_.lost |= failed_;
    return nullptr;
  }

 private:
  [[nodiscard]] bool wants(const Field& field) const {
    return (notify_ & kNotifyEntries) != 0 || field.kind == Kind::Reference;
  }

  void add(Event event, bool keyStays, uint64_t position, const Entry& entry) noexcept {
    const auto& [key, value, meta] = entry;
    try {
      std::string bytes(key.bytes.size + value.bytes.size, 0);
      copyBytes(copyBytes(reinterpret_cast<uint8_t*>(bytes.data()), key.bytes), value.bytes);
      reports_.items.push_back({event, keyStays, key.kind, value.kind,
                                static_cast<uint32_t>(key.bytes.size), position, std::move(bytes)});
      ++count_;
    } catch (...) {
      failed_ = true;
    }
  }

  const Call& call_;
  Reports& reports_;
  int32_t notify_;
  int32_t count_ = 0;
  bool failed_ = false;
};

napi_value configure(const Call& call) {
  Held& held = call.held();
  const CacheLimits limits{call.whole(0), call.whole<uint64_t>(1), call.number(2),
                           call.whole(3) != 0};
  expect(limits.valid(), "A cache limit is out of range");
  if (auto* store = std::get_if<Store>(&held.collection)) {
    expect(store->size() == 0 && store->settings().kind == CollectionKind::Cache,
           "Not a new cache");
    held.collection = Cache(std::move(*store), {});
  }
  Call::as<Cache>(held).setLimits(limits, {call.channel.numbers[kNowCell], nullptr});
  call.registry.settle(held);
  return nullptr;
}

napi_value get(const Call& call) {
  Held& held = call.held();
  auto& cache = Call::as<Cache>(held);
  FieldReader key;
  Reporter reporter(call);
  const Ref ref = cache.get(key.key(call), reporter.context());
  if (ref == kNoRef) reporter.finish(held, 0);
  return answerValue(call, cache.store(), ref);
}

napi_value peek(const Call& call) {
  const Cache& cache = Call::as<Cache>(call.held());
  FieldReader key;
  return answerValue(call, cache.store(),
                     cache.peek(key.key(call), call.channel.numbers[kNowCell]));
}

napi_value has(const Call& call) {
  const Cache& cache = Call::as<Cache>(call.held());
  FieldReader key;
  const double now = call.channel.numbers[kNowCell];
  const Ref ref = cache.peek(key.key(call), now);
  call.channel.outcome = ref != kNoRef ? 1 : 0;
  if (ref == kNoRef) return nullptr;
  const Meta meta = Meta::read(cache.store().entry(ref).meta.data);
  call.channel.numbers[kResultCell] = meta.timed() ? meta.deadline - now : HUGE_VAL;
  return nullptr;
}

napi_value set(const Call& call) {
  Held& held = call.held();
  FieldReader key;
  FieldReader value;
  Reporter reporter(call);
  const bool stored = Call::as<Cache>(held).set(
      key.key(call), value.value(call), call.channel.numbers[kTtlCell],
      Call::toWhole<uint64_t>(call.channel.numbers[kWeightCell]), reporter.context());
  return reporter.finish(held, stored ? 1 : 0);
}

napi_value erase(const Call& call) {
  Held& held = call.held();
  FieldReader key;
  Reporter reporter(call);
  const bool found = Call::as<Cache>(held).erase(key.key(call), reporter.context());
  return reporter.finish(held, found ? 1 : 0);
}

napi_value purge(const Call& call) {
  Held& held = call.held();
  auto& cache = Call::as<Cache>(held);
  const uint32_t before = cache.store().size();
  Cursor cursor{call.whole<Sequence>(1)};
  Reporter reporter(call);
  const bool more = cache.purge(call.queue(0), cursor, kPurgeBatch, reporter.context());
  reporter.finish(held, static_cast<int32_t>(before - cache.store().size()));
  call.channel.numbers[kResultCell] = more ? static_cast<double>(cursor.sequence) : -1;
  return nullptr;
}

napi_value take(const Call& call) {
  Held& held = call.held();
  auto& cache = Call::as<Cache>(held);
  call.create(std::make_unique<Held>(Store(Settings{})));
  Held& heir = *call.registry.find(call.channel.outcome);
  heir.collection = cache.take();
  call.registry.settle(held);
  call.registry.settle(heir);
  return nullptr;
}

const Report& reportAt(const Call& call) {
  const std::deque<Report>& items = call.state.reports.items;
  const size_t index = call.whole(0);
  expect(index < items.size(), "No such report");
  return items[index];
}

napi_value describeReport(const Call& call) {
  const Report& report = reportAt(call);
  const auto idOf = [](const Field& field) {
    return field.kind == Kind::Reference ? numberOf(field) : -1;
  };
  double* out = &call.channel.numbers[kBatchCell];
  out[0] = static_cast<double>(report.event);
  out[1] = report.keyStays ? 1 : 0;
  out[2] = idOf(report.key());
  out[3] = idOf(report.value());
  out[4] = static_cast<double>(report.position);
  return nullptr;
}

napi_value reportField(const Call& call) {
  const Report& report = reportAt(call);
  return answer(call, call.whole(1) == kWantKeys ? report.key() : report.value());
}

napi_value dropReports(const Call& call) {
  Reports& reports = call.state.reports;
  for (const size_t first = call.whole(0); reports.items.size() > first;) reports.items.pop_back();
  if (std::exchange(reports.lost, false)) throw std::bad_alloc();
  return nullptr;
}

}  // namespace

void addCacheCalls(const Exports& exports) {
  exports.add<configure, 4>("cacheConfigure");
  exports.add<get, 1>("cacheGet");
  exports.add<peek, 1>("cachePeek");
  exports.add<has, 1>("cacheHas");
  exports.add<set, 2>("cacheSet");
  exports.add<erase, 1>("cacheDelete");
  exports.add<purge, 2>("cachePurge");
  exports.add<take, 1>("cacheTake");
  exports.add<describeReport, 1>("describeReport");
  exports.add<reportField, 2>("reportField");
  exports.add<dropReports, 1>("dropReports");
}

}  // namespace cuckoo::binding
