#include "core/readonly/file_builder.h"

namespace cuckoo::readonly {
namespace {

// A step passes over at most this many small records in a row.
constexpr uint32_t kMostPassedOver = uint32_t{1} << 16;

}  // namespace

void FileBuilder::add(const Rows& rows) {
  if (stage_ != Stage::Add) throw std::invalid_argument("The rows have ended");
  spool_.add(rows);
}

bool FileBuilder::step() {
  if (stage_ == Stage::Done) return false;
  if (stage_ < Stage::Header) {
    prepare();
  } else {
    fillPiece();
  }
  return true;
}

void FileBuilder::prepare() {
  if (stage_ == Stage::Add) {
    spool_.seal();
    builder_ = std::make_unique<Builder<Spool>>(spool_, options_);
    stage_ = Stage::Plan;
  } else if (stage_ == Stage::Plan && builder_->plan()) {
    order_.renew(sizeof(Position) * spool_.size());
    stage_ = Stage::Order;
  } else if (stage_ == Stage::Order && builder_->writeOrder(order_.data())) {
    ranges_ = std::make_unique<Ranges>(*builder_, file_, rangeBits_);
    stage_ = Stage::Deal;
  } else if (stage_ == Stage::Deal && builder_->deal(*ranges_)) {
    piece_.renew(std::min<uint64_t>(kPieceSize, builder_->header().fileSize()));
    largeLeft_ = builder_->header().largeBytes;
    stage_ = Stage::Header;
  }
}

void FileBuilder::fillPiece() {
  if (filled_ == kPieceSize) filled_ = 0;
  while (filled_ < kPieceSize) {
    if (part_.size == 0) part_ = nextPart();
    if (part_.size == 0) return;
    const Bytes taken{part_.data, std::min(part_.size, kPieceSize - filled_)};
    checksum_.add(taken);
    copyBytes(piece_.data() + filled_, taken);
    filled_ += taken.size;
    part_ = {part_.data + taken.size, part_.size - taken.size};
  }
}

// The file's next bytes. An empty part ends the step, so that passing over records cannot take
// long.
Bytes FileBuilder::nextPart() {
  const Header& header = builder_->header();
  switch (stage_) {
    case Stage::Header:
      header.write(kind_, small_.data());
      stage_ = Stage::Buckets;
      return {small_.data(), kHeaderRoom};
    case Stage::Buckets:
      if (const Bytes range = ranges_->next(); range.size != 0) return range;
      stage_ = Stage::Large;
      return {order_.data(), order_.size()};
    case Stage::Large:
      if (largeLeft_ != 0) return nextLargeRecord();
      small_.fill(0);
      stage_ = Stage::Checksum;
      return {small_.data(),
              header.fileSize() - sizeof(uint64_t) - header.largeAt() - header.largeBytes};
    case Stage::Checksum:
      store(small_.data(), checksum_.digest());
      stage_ = Stage::Last;
      return {small_.data(), sizeof(uint64_t)};
    default:
      stage_ = Stage::Done;
      return {};
  }
}

Bytes FileBuilder::nextLargeRecord() {
  for (uint32_t passed = 0; passed < kMostPassedOver; ++passed) {
    requireIntact(nextEntry_ < spool_.size());
    const Bytes record = spool_.record(nextEntry_++);
    if (builder_->shape().holds(record.size)) continue;
    requireIntact(record.size <= largeLeft_);
    largeLeft_ -= record.size;
    return record;
  }
  return {};
}

}  // namespace cuckoo::readonly
