// Building, opening and checking a read-only table. It is read by the calls that read a map.
#include "binding/background.h"
#include "binding/readers.h"
#include "core/readonly/file_builder.h"
#include "core/readonly/verifier.h"

namespace cuckoo::binding {

struct Building : Job {
  // JavaScript adds to these, while a step may be taking the others.
  readonly::Rows filling;
  readonly::Rows flushed;
  std::unique_ptr<readonly::FileBuilder> builder;
};

struct Verifying : Job {
  explicit Verifying(const readonly::Table& table) : verifier(table) {}

  readonly::Verifier verifier;
};

namespace {

// Rows of this many bytes are some milliseconds of work for either thread.
constexpr size_t kFlushAt = size_t{1} << 20;

napi_value replaceWith(const Call& call, Instance& instance, readonly::Table table) {
  instance.replace(Collection(std::move(table)));
  call.countMemory(instance);
  return nullptr;
}

readonly::BuildOptions buildOptions(Argument given) {
  return {given["seed"].word(), given["keyCodec"].whole<uint8_t>(),
          given["valueCodec"].whole<uint8_t>()};
}

napi_value build(const Call& call) {
  const Store& entries = Call::as<Store>(call.instance(Register::Source));
  return replaceWith(call, call.instance(), readonly::build(entries, buildOptions(call[0])));
}

napi_value open(const Call& call) {
  const CollectionKind kind = call[1].kind();
  expect(isReadonly(kind), "Only a read-only table can be opened");
  return replaceWith(call, call.instance(),
                     readonly::Table(readonly::Image::map(call[0].text(), call[2].flag()), kind));
}

napi_value verify(const Call& call) {
  Call::as<readonly::Table>(call.instance()).verify();
  return nullptr;
}

// The call's job, which must be ready for a step.
template <class Kind>
std::shared_ptr<Kind> ready(const Call& call) {
  const auto& job = Call::held<std::shared_ptr<Kind>>(call.instance());
  expect(!job->busy && !job->failed, "No such work can go on");
  return job;
}

napi_value verifyStart(const Call& call) {
  return call.hold(std::make_shared<Verifying>(Call::as<readonly::Table>(call.instance())));
}

napi_value verifyStep(const Call& call) {
  const auto job = ready<Verifying>(call);
  return inBackground(call, job, [&verifier = job->verifier] { return verifier.step() ? 1 : 0; });
}

napi_value buildStart(const Call& call) {
  const Argument given = call[1];
  const CollectionKind kind = given["kind"].kind();
  expect(isReadonly(kind), "Only a read-only table can be built");
  Settings repeats;
  repeats.seed = given["secret"].word();
  auto job = std::make_shared<Building>();
  job->builder = std::make_unique<readonly::FileBuilder>(kind, buildOptions(given),
                                                         given["scratch"].text(), repeats);
  return call.hold(std::move(job));
}

napi_value buildAdd(const Call& call) {
  const auto& job = Call::held<std::shared_ptr<Building>>(call.instance());
  SmallMemory memory;
  Scratch scratch(memory);
  const Field key =
      readField({call.env, call.channel, Cell::Key, call.args[0]}, Role::Key, scratch);
  const Field value = readValue({call.env, call.channel, Cell::Value, call.args[1]}, scratch);
  job->filling.add({key, value, {}});
  return call.makeFlag(job->filling.bytes().size >= kFlushAt);
}

napi_value buildFlush(const Call& call) {
  const auto job = ready<Building>(call);
  std::swap(job->filling, job->flushed);
  job->filling.clear();
  return inBackground(call, job, [&building = *job] {
    building.builder->add(building.flushed);
    return building.builder->size();
  });
}

napi_value buildStep(const Call& call) {
  const auto job = ready<Building>(call);
  return inBackground(call, job, [&builder = *job->builder] {
    return builder.step() ? static_cast<double>(builder.piece().size) : -1;
  });
}

napi_value buildTake(const Call& call) {
  const Bytes piece = ready<Building>(call)->builder->piece();
  const Buffer target = call[0].buffer();
  expect(piece.size <= target.size, "The piece does not fit");
  copyBytes(target.data, piece);
  return nullptr;
}

napi_value buildEnd(const Call& call) {
  const auto job = std::move(Call::held<std::shared_ptr<Building>>(call.instance()));
  return inBackground(call, job, [&builder = job->builder] {
    builder.reset();
    return 0;
  });
}

}  // namespace

void addReadonlyCalls(const Exports& exports) {
  exports.add<build, 1>("readonlyBuild");
  exports.add<open, 3>("readonlyOpen");
  exports.add<verify, 0>("readonlyVerify");
  exports.add<verifyStart, 1>("verifyStart");
  exports.add<verifyStep, 0>("verifyStep");
  exports.add<buildStart, 2>("buildStart");
  exports.add<buildAdd, 2>("buildAdd");
  exports.add<buildFlush, 0>("buildFlush");
  exports.add<buildStep, 0>("buildStep");
  exports.add<buildTake, 1>("buildTake");
  exports.add<buildEnd, 0>("buildEnd");
}

}  // namespace cuckoo::binding
