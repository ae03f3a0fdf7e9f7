// Builds a table's file with its records on disk, and gives it out a piece at a time. No call takes
// long, so that a build can be given up between any two. If one throws, there must be no other.
#pragma once

#include "core/hash/xxh64.h"
#include "core/readonly/ranges.h"

namespace cuckoo::readonly {

class FileBuilder {
 public:
  // A range of buckets then mostly stays in the processor's cache while it is filled.
  static constexpr unsigned kRangeBits = 23;

  // `scratch` is the path of an empty file, and `repeats` are the Spool's settings.
  FileBuilder(CollectionKind kind, const BuildOptions& options, const std::string& scratch,
              const Settings& repeats, unsigned rangeBits = kRangeBits)
      : kind_(kind),
        options_(options),
        rangeBits_(rangeBits),
        file_(scratch),
        spool_(file_, repeats) {}
  FileBuilder(const FileBuilder&) = delete;
  FileBuilder& operator=(const FileBuilder&) = delete;

  // The distinct keys so far.
  [[nodiscard]] uint32_t size() const { return spool_.size(); }

  // Only before the first step.
  void add(const Rows& rows);

  // Does some more of the work. False if there was none left.
  bool step();
  // The file's next bytes, if the last step has completed a piece. All but the last have
  // kPieceSize.
  [[nodiscard]] Bytes piece() const {
    return {piece_.data(), filled_ == kPieceSize || stage_ == Stage::Done ? filled_ : 0};
  }

 private:
  enum class Stage : uint8_t {
    Add,
    Plan,
    Order,
    Deal,
    // From here on, the part of the file that comes next.
    Header,
    Buckets,
    Large,
    Checksum,
    Last,
    Done,
  };

  void prepare();
  void fillPiece();
  Bytes nextPart();
  Bytes nextLargeRecord();

  CollectionKind kind_;
  BuildOptions options_;
  unsigned rangeBits_;
  Stage stage_ = Stage::Add;
  ScratchFile file_;
  Spool spool_;
  std::unique_ptr<Builder<Spool>> builder_;
  Block order_;
  std::unique_ptr<Ranges> ranges_;
  uint32_t nextEntry_ = 0;                    // to look at for a large record
  uint64_t largeLeft_ = 0;                    // in bytes
  std::array<uint8_t, kHeaderRoom> small_{};  // the header, the padding or the checksum
  Bytes part_;                                // what is left of it
  Xxh64 checksum_;
  Block piece_;
  size_t filled_ = 0;
};

}  // namespace cuckoo::readonly
