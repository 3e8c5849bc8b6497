#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "daemon/files/hash_check.hpp"

namespace rldp::daemon {

/// `unchecked` has all its pieces, and `wrong` has pieces that do not give its hash.
enum class FileState : std::uint8_t { incomplete, unchecked, whole, wrong };

/// A file that is meant for this node, under one of its names.
struct FileListing {
  FileId file;
  FileDescription description;
  std::string source;
  /// Equal to the size only for a whole file.
  std::uint64_t held = 0;
};

/// A description whose sender is to be told that this node has the whole file.
struct FileConfirmation {
  std::shared_ptr<const Message> message;
  std::string topic;
};

/// The files among the messages on disk. It holds no data, and one entry for each such message.
class Files {
 public:
  /// Counts the changes to all files, so that a watcher need only remember the last that it saw.
  using Version = std::uint64_t;

  explicit Files(Keeper& keeper) : keeper_(keeper) {}

  void handle(const Keeper::Added& added);
  void handle(const Keeper::Removed& removed);
  /// Goes on checking hashes. Returns whether some file's state changed.
  bool advance(Time now);
  std::optional<FileConfirmation> poll_confirmation();

  /// An unchecked file that is asked about is checked next.
  FileState state_of(const FileId& id);
  /// For each piece, whether it must be sent to reach that audience for about that lifetime.
  std::vector<bool> missing(const FileId& id, const MessageOptions& options, Time now) const;
  /// Only of a file that is meant for this node.
  std::optional<MessageId> find_piece(const FileHash& hash, PieceIndex index) const;
  /// The listings of the next file to have changed after `seen`, which it moves on.
  std::optional<std::vector<FileListing>> next_change(Version& seen) const;

 private:
  struct Offer {
    std::shared_ptr<const Message> message;
    FileDescription description;
    bool awaits_confirmation = false;
    /// If the file was whole in that run too, it has been confirmed.
    bool is_from_earlier_run = false;
  };

  struct File {
    /// Each piece's copies. The last is the one in use.
    std::map<PieceIndex, std::vector<std::shared_ptr<const Message>>> pieces;
    std::uint64_t held = 0;
    /// The descriptions that are meant for this node.
    std::map<MessageId, Offer> offers;
    FileState state = FileState::incomplete;
    bool has_grown = false;
    Version version = 0;
  };

  void add_offer(const FileId& id, File& file, const Keeper::Added& added);
  void add_piece(const FileId& id, File& file, PieceIndex index, const Keeper::Added& added);
  void remove_piece(const FileId& id, File& file, PieceIndex index, MessageId copy);
  void note_pieces_changed(const FileId& id, File& file);
  void note_changed(const FileId& id, File& file);
  void queue_check(const FileId& id, const File& file);
  void finish_check(const FileId& id, bool is_right);
  void confirm_offers(File& file);

  Keeper& keeper_;
  std::map<FileId, File> files_;
  std::map<MessageId, FilePart> parts_;
  std::map<Version, FileId> by_version_;
  Version version_ = 0;
  std::set<FileId> to_check_;
  std::optional<FileId> asked_about_;
  std::optional<HashCheck> check_;
  std::deque<FileConfirmation> confirmations_;
};

}  // namespace rldp::daemon
