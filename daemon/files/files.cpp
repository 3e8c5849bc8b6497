#include "daemon/files/files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "daemon/os/log.hpp"

namespace rldp::daemon {
namespace {

bool serves(const Message& copy, const MessageOptions& options, Time now) {
  const auto& named = copy.options.audience.to;
  const auto is_named = [&](Addressee each) { return std::ranges::count(named, each) > 0; };
  const auto& wanted = options.audience.to;
  const bool reaches = named.empty() || (!wanted.empty() && std::ranges::all_of(wanted, is_named));
  return reaches && copy.expiry() >= now + options.lifetime.value_or(max_lifetime) / 2;
}

}  // namespace

void Files::handle(const Keeper::Added& added) {
  const Message& message = *added.kept.message;
  const auto part = read_part(message.topic);
  if (!part || (!part->index && !added.kept.is_for_us)) return;
  if (part->index && added.kept.data_bytes != part->file.bytes_of(*part->index)) return;
  if (!parts_.try_emplace(message.id(), *part).second) return;
  File& file = files_[part->file];
  if (part->index) return add_piece(part->file, file, *part->index, added);
  add_offer(part->file, file, added);
}

void Files::add_offer(const FileId& id, File& file, const Keeper::Added& added) {
  const auto& message = added.kept.message;
  const auto description = read_description(message->data);
  if (!description) return;
  const bool is_new = std::ranges::none_of(
      file.offers, [&](const auto& offer) { return offer.second.description == *description; });
  file.offers[message->id()] = {message, *description, message->options.receipts,
                                added.is_from_earlier_run};
  if (id.size == 0 && file.state == FileState::incomplete) file.state = FileState::unchecked;
  if (is_new) note_changed(id, file);
  queue_check(id, file);
  confirm_offers(file);
}

void Files::add_piece(const FileId& id, File& file, PieceIndex index, const Keeper::Added& added) {
  auto& copies = file.pieces[index];
  if (copies.empty()) file.held += id.bytes_of(index);
  if (file.state == FileState::whole) {
    copies.insert(copies.begin(), added.kept.message);
    return;
  }
  copies.push_back(added.kept.message);
  file.has_grown |= !added.is_from_earlier_run;
  note_pieces_changed(id, file);
}

void Files::handle(const Keeper::Removed& removed) {
  const auto entry = parts_.extract(removed.id);
  if (entry.empty()) return;
  const auto& [id, index] = entry.mapped();
  const auto found = files_.find(id);
  if (found == files_.end()) return;
  File& file = found->second;
  if (index) remove_piece(id, file, *index, removed.id);
  file.offers.erase(removed.id);
  if (!file.offers.empty() || !file.pieces.empty()) return;
  by_version_.erase(file.version);
  to_check_.erase(id);
  if (check_ && check_->file() == id) check_.reset();
  files_.erase(found);
}

void Files::remove_piece(const FileId& id, File& file, PieceIndex index, MessageId copy) {
  auto& copies = file.pieces.at(index);
  const bool was_in_use = copies.back()->id() == copy;
  std::erase_if(copies, [&](const auto& each) { return each->id() == copy; });
  if (copies.empty()) {
    file.pieces.erase(index);
    file.held -= id.bytes_of(index);
  }
  if (was_in_use) note_pieces_changed(id, file);
}

void Files::note_pieces_changed(const FileId& id, File& file) {
  file.state = file.held == id.size ? FileState::unchecked : FileState::incomplete;
  if (check_ && check_->file() == id) check_.reset();
  queue_check(id, file);
  note_changed(id, file);
}

void Files::note_changed(const FileId& id, File& file) {
  by_version_.erase(file.version);
  by_version_[file.version = ++version_] = id;
}

// A file that is only carried is not read until someone asks about it.
void Files::queue_check(const FileId& id, const File& file) {
  if (file.state == FileState::unchecked && !file.offers.empty()) {
    to_check_.insert(id);
  } else {
    to_check_.erase(id);
  }
}

FileState Files::state_of(const FileId& id) {
  if (id.size == 0) {
    return HashCheck(id).poll_result() == true ? FileState::whole : FileState::wrong;
  }
  const auto file = files_.find(id);
  if (file == files_.end()) return FileState::incomplete;
  if (file->second.state == FileState::unchecked) {
    to_check_.insert(id);
    asked_about_ = id;
  }
  return file->second.state;
}

bool Files::advance(Time now) {
  if (!check_) {
    if (to_check_.empty()) return false;
    check_.emplace(asked_about_ && to_check_.contains(*asked_about_) ? *asked_about_
                                                                     : *to_check_.begin());
  }
  HashCheck& check = *check_;
  const FileId id = check.file();
  if (const auto is_right = check.poll_result()) {
    finish_check(id, *is_right);
    return true;
  }
  if (const auto index = check.wanted(); index && keeper_.can_read()) {
    check.read(keeper_, files_.at(id).pieces.at(*index).back()->id(), now);
  }
  return false;
}

void Files::finish_check(const FileId& id, bool is_right) {
  check_.reset();
  to_check_.erase(id);
  File& file = files_.at(id);
  file.state = is_right ? FileState::whole : FileState::wrong;
  if (!is_right) {
    log(LogLevel::warning, fmt::format("the pieces of the file {:.16} do not give its hash; put it "
                                       "again",
                                       to_hex(id.hash)));
    return;
  }
  note_changed(id, file);
  confirm_offers(file);
}

void Files::confirm_offers(File& file) {
  if (file.state != FileState::whole) return;
  for (auto& [id, offer] : file.offers) {
    if (!std::exchange(offer.awaits_confirmation, false)) continue;
    if (offer.is_from_earlier_run && !file.has_grown) continue;
    confirmations_.push_back({offer.message, offer.description.topic});
  }
}

std::optional<FileConfirmation> Files::poll_confirmation() {
  if (confirmations_.empty()) return std::nullopt;
  FileConfirmation confirmation = std::move(confirmations_.front());
  confirmations_.pop_front();
  return confirmation;
}

std::vector<bool> Files::missing(const FileId& id, const MessageOptions& options, Time now) const {
  std::vector<bool> missing(id.piece_count(), true);
  const auto file = files_.find(id);
  if (file == files_.end() || file->second.state == FileState::wrong) return missing;
  for (const auto& [index, copies] : file->second.pieces) {
    missing[index] =
        std::ranges::none_of(copies, [&](const auto& copy) { return serves(*copy, options, now); });
  }
  return missing;
}

// A sender that was mistaken may have given one hash two sizes.
std::optional<MessageId> Files::find_piece(const FileHash& hash, PieceIndex index) const {
  std::optional<MessageId> found;
  for (auto at = files_.lower_bound({hash}); at != files_.end() && at->first.hash == hash; ++at) {
    const File& file = at->second;
    const auto piece = file.pieces.find(index);
    if (file.offers.empty() || piece == file.pieces.end()) continue;
    if (!found || file.state == FileState::whole) found = piece->second.back()->id();
  }
  return found;
}

std::optional<std::vector<FileListing>> Files::next_change(Version& seen) const {
  const auto next = by_version_.upper_bound(seen);
  if (next == by_version_.end()) return std::nullopt;
  seen = next->first;
  const FileId& id = next->second;
  const File& file = files_.at(id);
  std::vector<FileListing> listings;
  const bool is_in_doubt = file.held == id.size && file.state != FileState::whole;
  if (is_in_doubt && id.size == 0) return listings;
  for (const auto& [message, offer] : file.offers) {
    if (std::ranges::count(listings, offer.description, &FileListing::description) > 0) continue;
    listings.push_back(
        {id, offer.description, offer.message->source, is_in_doubt ? id.size - 1 : file.held});
  }
  return listings;
}

}  // namespace rldp::daemon
