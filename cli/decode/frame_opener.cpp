#include "cli/decode/frame_opener.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "protocol/base/limits.hpp"
#include "protocol/link/seal.hpp"

namespace rldp::cli {

FrameOpener::FrameOpener(std::vector<Key> keys) : keys_(std::move(keys)) {
  require_sodium();
  if (keys_.empty()) keys_.emplace_back();
}

std::optional<Closed> FrameOpener::unseal_frame(wire::Header& header, ByteView frame) {
  const ShortId id = short_id(header.sender);
  const auto opens = [&] {
    return std::ranges::any_of(keys_, [&](const Key& key) {
      return unseal(header, frame, sender_key(key, header.sender), plaintext_);
    });
  };
  if (!header.is_long) {
    const auto found = senders_.find(id);
    if (found == senders_.end()) return Closed::unknown_sender;
    Sender& sender = found->second;
    header.sender = sender.node;
    header.counter = wire::widen_counter(header.counter, sender.last_counter);
    if (!opens()) return sender.has_other_key ? Closed::other_key : Closed::damaged;
    sender.last_counter = header.counter;
    return std::nullopt;
  }
  const bool has_other_key =
      std::ranges::none_of(keys_, [&](const Key& key) { return hint_of(key) == header.key; });
  if (!has_other_key && !opens()) return Closed::damaged;
  if (senders_.size() == max_senders && !senders_.contains(id)) return Closed::unknown_sender;
  Sender& sender = senders_.try_emplace(id, Sender{header.sender, header.counter}).first->second;
  sender.has_other_key = has_other_key;
  if (has_other_key) return Closed::other_key;
  sender.node = header.sender;
  sender.last_counter = header.counter;
  return std::nullopt;
}

OpenedFrame FrameOpener::open(ByteView frame) {
  if (!frame.empty() && wire::version_of(frame) != wire_version)
    return {.reason = Closed::other_version};
  OpenedFrame opened{wire::parse_header(frame)};
  if (!opened.header || frame.size() > max_mtu) return opened;
  if (const auto reason = unseal_frame(*opened.header, frame)) {
    opened.reason = *reason;
    return opened;
  }
  Sender& sender = senders_.at(short_id(opened.header->sender));
  if (opened.header->is_fragment) {
    opened.reason = Closed::fragment;
    auto whole = sender.fragments.add(opened.header->counter, plaintext_);
    if (!whole) return opened;
    plaintext_ = std::move(*whole);
  }
  opened.reason = Closed::malformed;
  opened.body = wire::parse_body(plaintext_);
  if (opened.body && opened.body->hello) sender.name = opened.body->hello->name;
  return opened;
}

void FrameOpener::rewind() {
  for (auto& [id, sender] : senders_) {
    sender.last_counter = sender.first_counter;
    sender.fragments = {};
  }
}

std::string FrameOpener::name_of(ShortId node) const {
  const auto found = senders_.find(node);
  if (found != senders_.end() && !found->second.name.empty()) return found->second.name;
  return fmt::format("{:08x}", static_cast<std::uint32_t>(node));
}

}  // namespace rldp::cli
