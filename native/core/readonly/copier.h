// Copies a table's file into memory a piece at a time, and checks every byte on the way.
#pragma once

#include "core/hash/xxh64.h"
#include "core/readonly/table.h"

namespace cuckoo::readonly {

// It is used as a snapshot::Reader is.
class Copier {
 public:
  Copier(CollectionKind kind, uint64_t fileSize) : kind_(kind), fileSize_(fileSize) {}

  [[nodiscard]] uint64_t wanted() const {
    return std::min<uint64_t>(fileSize_ - copied_, copied_ == 0 ? kHeaderRoom : kPieceSize);
  }
  [[nodiscard]] size_t bytes() const { return copy_.size(); }

  void feed(const uint8_t* piece) {
    const Bytes bytes{piece, static_cast<size_t>(wanted())};
    if (copied_ == 0) {
      // A foreign file is refused before anything is allocated for it.
      Header::read(bytes, kind_, fileSize_);
      copy_.renew(fileSize_);
    }
    copyBytes(copy_.data() + copied_, bytes);
    // The file's last 8 bytes are the checksum, which does not cover itself. The file and each
    // piece are multiples of 8 bytes long, so no piece but the last has any of them.
    const bool isLast = copied_ + bytes.size == fileSize_;
    checksum_.add({copy_.data() + copied_, bytes.size - (isLast ? sizeof(uint64_t) : 0)});
    copied_ += bytes.size;
  }

  Table finish() {
    Table table(Image::of(std::move(copy_)), kind_);
    table.verify(checksum_.digest());
    return table;
  }

 private:
  CollectionKind kind_;
  uint64_t fileSize_;
  uint64_t copied_ = 0;
  Block copy_;
  Xxh64 checksum_;
};

}  // namespace cuckoo::readonly
