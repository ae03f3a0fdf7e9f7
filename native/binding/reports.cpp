#include "binding/reports.h"

#include "binding/results.h"

namespace cuckoo::binding {

void Reports::removing(const Entry& entry, Reason reason, bool keyStays) noexcept {
  const bool ofKey = instance_->reportsEntries() || entry.key.kind == Kind::Reference;
  const bool ofValue = instance_->reportsEntries() || entry.value.kind == Kind::Reference;
  if (!ofKey && !ofValue) return;
  add(static_cast<Event>(reason), keyStays, 0, ofKey ? entry.key : Field{},
      ofValue ? entry.value : Field{});
}

void Reports::moving(const Field& key, unsigned queue, Sequence sequence) noexcept {
  add(Event::Move, true, sequence * kQueues + queue, key, {});
}

void Reports::add(Event event, bool keyStays, uint64_t position, const Field& key,
                  const Field& value) noexcept {
  try {
    std::string bytes(key.bytes.size + value.bytes.size, 0);
    copyBytes(copyBytes(reinterpret_cast<uint8_t*>(bytes.data()), key.bytes), value.bytes);
    items_.push_back({event, keyStays, key.kind, value.kind, static_cast<uint32_t>(key.bytes.size),
                      position, std::move(bytes)});
  } catch (...) {
    lost_ = true;
  }
}

const Report& Reports::at(size_t index) const {
  expect(index < items_.size(), "No such report");
  return items_[index];
}

void Reports::truncate(size_t size) {
  while (items_.size() > size) items_.pop_back();
  published_ = items_.size();
}

void Reports::dropFrom(size_t first) {
  truncate(first);
  if (std::exchange(lost_, false)) throw std::bad_alloc();
}

namespace {

napi_value describeReport(const Call& call) {
  const Report& report = call.state.reports.at(call[0].whole());
  auto& registers = call.channel.registers;
  registers[Register::ReportEvent] = static_cast<int32_t>(report.event);
  registers[Register::ReportKeyStays] = report.keyStays ? 1 : 0;
  registers[Register::ReportKeyId] = idOf(report.key());
  registers[Register::ReportValueId] = idOf(report.value());
  registers[Register::ReportQueue] = static_cast<int32_t>(report.position % kQueues);
  return report.event == Event::Move ? call.makeNumber(report.position / kQueues) : nullptr;
}

napi_value reportField(const Call& call) {
  const Report& report = call.state.reports.at(call[0].whole());
  return returnField(call, call[1].whole() == number(Want::Keys) ? report.key() : report.value());
}

napi_value dropReports(const Call& call) {
  call.state.reports.dropFrom(call[0].whole());
  return nullptr;
}

napi_value reportEntries(const Call& call) {
  call.instance().extras().reportsEntries = call[0].flag();
  return nullptr;
}

napi_value reportMoves(const Call& call) {
  call.instance().extras().reportsMoves = call[0].flag();
  return nullptr;
}

}  // namespace

void addReportCalls(const Exports& exports) {
  exports.add<reportEntries, 1>("reportEntries");
  exports.add<reportMoves, 1>("reportMoves");
  exports.add<describeReport, 1>("describeReport");
  exports.add<reportField, 2>("reportField");
  exports.add<dropReports, 1>("dropReports");
}

}  // namespace cuckoo::binding
