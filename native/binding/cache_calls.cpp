// Operations on a cache.
#include "binding/fields.h"

namespace cuckoo::binding {
namespace {

enum Notify : uint8_t { kNotifyNone = 0, kNotifyReferences = 1, kNotifyAll = 2 };

// Bounds the handles, and the array, of one purge call.
constexpr uint32_t kPurgeBatch = 1024;

// Builds the array of removals only once the cache is consistent, because setting an element can
// run a setter that someone put on Array.prototype.
class Removals final : public RemovalListener {
 public:
  explicit Removals(const Call& call) : call_(call) {}

  Cache::Call context() {
    return {call_.channel.numbers[kNowCell], call_.channel.notify == kNotifyNone ? nullptr : this};
  }

  void removing(const Entry& entry, Reason reason, bool keyStays) noexcept override {
    const bool holdsObject =
        entry.key.kind == Kind::Reference || entry.value.kind == Kind::Reference;
    if (call_.channel.notify != kNotifyAll && !holdsObject) return;
    try {
      const Field key = reported(entry.key);
      const Field value = reported(entry.value);
      const int bits = wireKind(key.kind) | wireKind(value.kind) << 4 |
                       static_cast<int>(reason) << 8 | (keyStays ? 1 : 0) << 10;
      items_.insert(items_.end(), {number(bits), item(key), item(value)});
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  // Ends the call. JavaScript may run here, so nothing of the cache is touched afterwards.
  napi_value finish(Held& held, int32_t outcome) {
    call_.registry.settle(held);
    if (failure_) std::rethrow_exception(failure_);
    napi_value array = nullptr;
    if (!items_.empty()) check(napi_create_array_with_length(call_.env, items_.size(), &array));
    for (uint32_t i = 0; i < items_.size(); ++i) {
      check(napi_set_element(call_.env, array, i, items_[i]));
    }
    call_.channel.outcome = outcome;
    call_.channel.kinds[kResultCell] = kMissing;
    return array;
  }

 private:
  [[nodiscard]] Field reported(const Field& field) const {
    return call_.channel.notify == kNotifyAll || field.kind == Kind::Reference ? field : Field{};
  }

  [[nodiscard]] napi_value number(double value) const {
    napi_value result = nullptr;
    check(napi_create_double(call_.env, value, &result));
    return result;
  }

  [[nodiscard]] napi_value item(const Field& field) const {
    return hasPayload(field.kind) ? makePayload(call_.env, field) : number(numberOf(field));
  }

  const Call& call_;
  std::vector<napi_value> items_;
  std::exception_ptr failure_;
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
  Removals removals(call);
  const Ref ref = cache.get(key.key(call), removals.context());
  return ref != kNoRef ? answerValue(call, cache.store(), ref) : removals.finish(held, 0);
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
  Removals removals(call);
  const bool stored = Call::as<Cache>(held).set(
      key.key(call), value.value(call), call.channel.numbers[kTtlCell],
      Call::toWhole<uint64_t>(call.channel.numbers[kWeightCell]), removals.context());
  return removals.finish(held, stored ? 1 : 0);
}

napi_value erase(const Call& call) {
  Held& held = call.held();
  FieldReader key;
  Removals removals(call);
  const bool found = Call::as<Cache>(held).erase(key.key(call), removals.context());
  return removals.finish(held, found ? 1 : 0);
}

napi_value purge(const Call& call) {
  Held& held = call.held();
  auto& cache = Call::as<Cache>(held);
  const uint32_t before = cache.store().size();
  Cursor cursor{call.whole<Sequence>(1)};
  Removals removals(call);
  const bool more = cache.purge(call.queue(0), cursor, kPurgeBatch, removals.context());
  napi_value array = removals.finish(held, static_cast<int32_t>(before - cache.store().size()));
  call.channel.numbers[kResultCell] = more ? static_cast<double>(cursor.sequence) : -1;
  return array;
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
}

}  // namespace cuckoo::binding
