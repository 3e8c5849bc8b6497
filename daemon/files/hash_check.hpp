#pragma once

#include <memory>
#include <optional>

#include "daemon/files/file_parts.hpp"
#include "daemon/state/keeper.hpp"

namespace rldp::daemon {

/// Hashes a file's pieces on the disk's thread, one at a time, so that writes go in between.
class HashCheck {
 public:
  explicit HashCheck(const FileId& file);

  const FileId& file() const { return file_; }
  /// Takes in the piece that was being read. Returns whether the hash is right, once that is known.
  std::optional<bool> poll_result();
  /// The piece to give to read() now, if any.
  std::optional<PieceIndex> wanted() const;
  void read(Keeper& keeper, MessageId piece, Time now);

 private:
  struct State;

  FileId file_;
  PieceIndex hashed_ = 0;
  std::shared_ptr<State> state_;
  PendingRead<bool> reading_;
};

}  // namespace rldp::daemon
