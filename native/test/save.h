// A save in progress, beside the snapshot that it must come to.
#pragma once

#include "core/snapshot/writer.h"
#include "test/support.h"

namespace cuckoo::test {

class Save {
 public:
  // The snapshot is of a copy, which shares nothing with the subject.
  template <class T>
  explicit Save(const T& subject)
      : expected_(snapshotOf(subject)), writer_(std::make_unique<snapshot::Writer>(subject)) {}

  // Writes and checks one piece. False if there was none left.
  bool step() {
    Buffer piece(writer_->nextSize());
    if (piece.empty()) {
      CHECK(written_ == expected_.size());
      return false;
    }
    CHECK(writer_->next(nullptr, piece.data()) == piece.size());
    CHECK(piece.size() <= expected_.size() - written_);
    CHECK(std::equal(piece.begin(), piece.end(), &expected_[written_]));
    written_ += piece.size();
    return true;
  }

  void finish() {
    while (step()) {
    }
  }

 private:
  Buffer expected_;
  std::unique_ptr<snapshot::Writer> writer_;
  size_t written_ = 0;
};

}  // namespace cuckoo::test
