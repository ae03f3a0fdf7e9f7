// Operations on a shared cache. None calls into V8 while it holds a lock.
#include "binding/readers.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

using shared::SharedCache;

CUCKOO_INLINE Shared& sharedOf(const Call& call) {
  return *Call::held<std::unique_ptr<Shared>>(call.instance());
}

CUCKOO_INLINE Field readCell(const Call& call, Cell cell, size_t argument, Scratch& scratch) {
  const Source source{call.env, call.channel, cell, call.args[argument]};
  expect(source.kind() != WireKind::Reference, "An object cannot be shared");
  return readField(source, cell == Cell::Key ? Role::Key : Role::Value, scratch);
}

struct SharedCall {
  const Call& call;
  SharedCache& cache;
  const shared::ShardedKey& key;
  Scratch& scratch;

  [[nodiscard]] shared::Found read(shared::ReadOptions options) const {
    return cache.read(key, options, call.now());
  }
};

template <napi_value (*Operation)(const SharedCall&)>
napi_value withKey(const Call& call) {
  SharedCache& cache = sharedOf(call).attachment.cache();
  SmallMemory memory;
  Scratch scratch(memory);
  return Operation({call, cache, cache.key(readCell(call, Cell::Key, 0, scratch)), scratch});
}

template <bool Uses>
CUCKOO_INLINE napi_value get(const SharedCall& op) {
  const Call& call = op.call;
  const shared::Found found = op.read({Uses, true, Uses && call.isSet(Register::Renews)});
  if (found.fresh) return returnField(call, found.value);
  call.channel.registers[Register::Expired] = found.expired ? 1 : 0;
  call.channel.setKind(Cell::Result, WireKind::Missing);
  return nullptr;
}

napi_value has(const SharedCall& op) {
  return op.call.makeFlag(op.read({false, false, op.call.isSet(Register::Renews)}).fresh);
}

napi_value deadline(const SharedCall& op) {
  const shared::Found found = op.read({});
  return found.fresh || found.expired ? op.call.makeNumber(found.meta.goodUntil()) : nullptr;
}

napi_value recountHitAsMiss(const SharedCall& op) {
  op.cache.recountHitAsMiss(op.key);
  return nullptr;
}

CUCKOO_INLINE napi_value set(const SharedCall& op) {
  const Call& call = op.call;
  const Field value = readCell(call, Cell::Value, 1, op.scratch);
  const auto condition = static_cast<uint32_t>(call.channel.registers[Register::Condition]);
  expect(condition <= number(shared::Condition::Claimed), "No such condition");
  shared::WriteOptions options{call.channel.inputs[Input::Ttl],
                               call.channel.inputs[Input::Start],
                               call.isSet(Register::KeepsDeadline),
                               static_cast<shared::Condition>(condition),
                               {}};
  if (options.condition >= shared::Condition::Holds)
    options.expected = readCell(call, Cell::Expected, 2, op.scratch);
  call.channel.registers[Register::Outcome] =
      static_cast<int32_t>(op.cache.set(op.key, value, options, call.now()));
  return nullptr;
}

napi_value touch(const SharedCall& op) {
  return op.call.makeFlag(
      op.cache.touch(op.key, op.call.channel.inputs[Input::Ttl], op.call.now()));
}

napi_value erase(const SharedCall& op) {
  return op.call.makeFlag(op.cache.erase(op.key, op.call.now()));
}

napi_value eraseIfExpired(const SharedCall& op) {
  op.cache.eraseIfExpired(op.key, op.call.now());
  return nullptr;
}

napi_value claim(const SharedCall& op) {
  const std::optional<double> ticket = op.cache.claim(
      op.key, {op.call[1].flag(), op.call[2].flag(), op.call[3].number()}, op.call.now());
  return ticket ? op.call.makeNumber(*ticket) : nullptr;
}

napi_value claimOn(const SharedCall& op) {
  const std::optional<shared::Claim> claim = op.cache.claimOn(op.key, op.call.now());
  if (!claim) return nullptr;
  return Result(op.call.env).with("ticket", claim->ticket).with("owner", claim->owner);
}

napi_value partOf(const SharedCall& op) { return op.call.makeNumber(op.cache.partOf(op.key)); }

napi_value releaseClaim(const SharedCall& op) {
  op.cache.releaseClaim(op.key, op.call[1].number(), op.call[2].flag(), op.call.now());
  return nullptr;
}

napi_value renewClaim(const SharedCall& op) {
  return op.call.makeFlag(op.cache.renewClaim(op.key, op.call[1].number(), op.call.now()));
}

shared::Request requestOf(Argument sizes) {
  shared::Request request;
  request.maxBytes = sizes["maxBytes"].whole<uint64_t>();
  request.max = sizes["max"].whole();
  request.maxEntrySize = sizes["maxEntrySize"].whole();
  return request;
}

os::Location locationOf(Argument place) {
  return {place["directory"].text(), place["name"].text()};
}

napi_value largestEntry(const Call& call) {
  const auto header = shared::Header::of(requestOf(call[0]));
  return call.makeNumber(header.valid() ? shared::ShardLayout(header).largestEntry : 0);
}

napi_value attach(const Call& call) {
  const Argument given = call[1];
  shared::OpenOptions options{locationOf(given), requestOf(given)};
  options.request.keyCodec = given["keyCodec"].whole<uint8_t>();
  options.request.valueCodec = given["valueCodec"].whole<uint8_t>();
  options.request.seed = given["seed"].word();
  options.request.grace = given["grace"].number();
  options.access = static_cast<shared::Access>(given["access"].whole<uint8_t>());
  options.anyMax = given["anyMax"].flag();
  options.entropy = given["entropy"].word();
  options.now = given["now"].number();
  expect(options.access <= shared::Access::Inspect, "No such access");
  return call.hold(std::make_unique<Shared>(std::move(options)));
}

napi_value opened(const Call& call) {
  shared::Attachment& attachment = sharedOf(call).attachment;
  const SharedCache& cache = attachment.cache();
  return Result(call.env)
      .with("maxBytes", cache.header().maxBytes)
      .with("max", cache.header().max)
      .with("maxEntrySize", cache.layout().largestEntry)
      .with("lostEntries", attachment.lostEntries());
}

napi_value removeFile(const Call& call) {
  return call.makeFlag(shared::Attachment::unlink(locationOf(call[0])));
}

napi_value userId(const Call& call) {
  const std::optional<uint32_t> id = os::userId();
  return id ? call.makeNumber(*id) : nullptr;
}

napi_value mayWriteIn(const Call& call) { return call.makeFlag(os::mayWriteIn(call[0].text())); }

napi_value clear(const Call& call) {
  sharedOf(call).attachment.cache().clear();
  return nullptr;
}

napi_value setbacks(const Call& call) {
  const shared::Setbacks met = sharedOf(call).attachment.cache().setbacks();
  return Result(call.env).with("damaged", met.damaged).with("stuck", met.stuck);
}

napi_value scan(const Call& call) {
  Shared& shared = sharedOf(call);
  SharedCache& cache = shared.attachment.cache();
  const uint32_t part = call[0].whole();
  if (part >= cache.parts()) return nullptr;
  cache.copyKeys(part, shared.keys);
  return call.makeNumber(shared.keys.items.size());
}

napi_value scannedKey(const Call& call) {
  const shared::Keys& keys = sharedOf(call).keys;
  const uint32_t index = call[0].whole();
  expect(index < keys.items.size(), "No such entry");
  return returnField(call, keys.at(index));
}

}  // namespace

void addSharedCalls(const Exports& exports) {
  exports.add<attach, 2>("sharedOpen");
  exports.add<opened, 0>("sharedOpened");
  exports.add<largestEntry, 1>("sharedLargestEntry");
  exports.add<removeFile, 1>("sharedUnlink");
  exports.add<userId, 0>("userId");
  exports.add<mayWriteIn, 1>("mayWriteIn");
  exports.add<withKey<get<true>>, 1>("sharedGet");
  exports.add<withKey<get<false>>, 1>("sharedPeek");
  exports.add<withKey<has>, 1>("sharedHas");
  exports.add<withKey<deadline>, 1>("sharedDeadline");
  exports.add<withKey<recountHitAsMiss>, 1>("sharedRecountHitAsMiss");
  exports.add<withKey<set>, 3>("sharedSet");
  exports.add<withKey<touch>, 1>("sharedTouch");
  exports.add<withKey<erase>, 1>("sharedDelete");
  exports.add<withKey<eraseIfExpired>, 1>("sharedDeleteExpired");
  exports.add<withKey<claim>, 4>("sharedClaim");
  exports.add<withKey<claimOn>, 1>("sharedClaimOn");
  exports.add<withKey<releaseClaim>, 3>("sharedReleaseClaim");
  exports.add<withKey<renewClaim>, 2>("sharedRenewClaim");
  exports.add<clear, 0>("sharedClear");
  exports.add<setbacks, 0>("sharedSetbacks");
  exports.add<withKey<partOf>, 1>("sharedPartOf");
  exports.add<scan, 1>("sharedScan");
  exports.add<scannedKey, 1>("sharedScannedKey");
}

}  // namespace cuckoo::binding
