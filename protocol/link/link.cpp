#include "protocol/link/link.hpp"

#include <algorithm>

#include "protocol/base/limits.hpp"
#include "protocol/link/seal.hpp"

namespace rldp {
namespace {
constexpr std::size_t max_sessions = 512;
}

Link::Link(NodeId self, std::vector<Key> keys, std::uint64_t first_counter, Stats& stats)
    : self_(self), stats_(stats), counter_(first_counter) {
  set_keys(std::move(keys));
}

void Link::set_keys(std::vector<Key> keys) {
  network_keys_ = std::move(keys);
  network_keys_.resize(std::clamp<std::size_t>(network_keys_.size(), 1, max_keys));
  hints_.clear();
  for (const Key& key : network_keys_) hints_.push_back(hint_of(key));
  own_keys_ = keys_of(self_);
  for (auto& [id, session] : sessions_) session.keys = keys_of(session.node);
}

std::vector<Key> Link::keys_of(NodeId sender) const {
  std::vector<Key> keys;
  keys.reserve(network_keys_.size());
  for (const Key& key : network_keys_) keys.push_back(sender_key(key, sender));
  return keys;
}

std::optional<Opened> Link::open(ByteView frame, Time now) {
  authentic_header_.reset();
  if (!frame.empty() && wire::version_of(frame) != wire_version) {
    ++stats_.dropped_other_version;
    return std::nullopt;
  }
  auto header = wire::parse_header(frame);
  if (!header || frame.size() > max_mtu) {
    ++stats_.dropped_damaged;
    return std::nullopt;
  }
  if (short_id(header->sender) == short_id(self_)) {
    ++stats_.dropped_looped;
    return std::nullopt;
  }
  Session* session = header->is_long ? open_long(*header, frame) : open_short(*header, frame);
  if (session == nullptr) return std::nullopt;
  if (session->trusted) authentic_header_ = header;

  const std::uint64_t highest = session->window.highest();
  // Until it is trusted a sender must count upwards, so that trust() draws its line at this frame.
  if ((!session->trusted && header->counter <= highest) ||
      !session->window.accept(header->counter)) {
    ++stats_.dropped_replayed;
    return std::nullopt;
  }
  session->last_heard = now;
  Opened opened{session->node, header->counter > highest ? header->counter - highest - 1 : 0};
  if (opened.missed > 0) session->lateness.note_overtaking(header->counter, now);
  if (header->counter < highest) opened.lateness = session->lateness.of(header->counter, now);
  if (header->is_fragment) {
    auto body = session->fragments.add(header->counter, plaintext_);
    if (!body) return opened;
    plaintext_ = std::move(*body);
  }
  opened.body = plaintext_;
  return opened;
}

Link::Session* Link::open_long(const wire::Header& header, ByteView frame) {
  if (std::find(hints_.begin(), hints_.end(), header.key) == hints_.end()) {
    ++stats_.dropped_other_key;
    return nullptr;
  }
  const auto found = sessions_.find(short_id(header.sender));
  const bool known = found != sessions_.end() && found->second.node == header.sender;
  std::vector<Key> keys = known ? found->second.keys : keys_of(header.sender);
  if (std::none_of(keys.begin(), keys.end(),
                   [&](const Key& key) { return unseal(header, frame, key, plaintext_); })) {
    ++stats_.dropped_damaged;
    return nullptr;
  }
  if (known) return &found->second;
  if (found != sessions_.end() || !make_room()) {
    ++stats_.dropped_over_limit;
    return nullptr;
  }
  Session session{header.sender, std::move(keys), ReplayWindow(header.counter - 1)};
  return &sessions_.emplace(short_id(header.sender), std::move(session)).first->second;
}

Link::Session* Link::open_short(wire::Header& header, ByteView frame) {
  const auto found = sessions_.find(short_id(header.sender));
  if (found == sessions_.end()) {
    ++stats_.dropped_unproven;
    return nullptr;
  }
  Session& session = found->second;
  header.counter = wire::widen_counter(header.counter, session.window.highest());
  for (const Key& key : session.keys) {
    if (unseal(header, frame, key, plaintext_)) return &session;
  }
  ++stats_.dropped_damaged;
  return nullptr;
}

bool Link::make_room() {
  if (sessions_.size() < max_sessions) return true;
  const auto weakest =
      std::min_element(sessions_.begin(), sessions_.end(), [](const auto& a, const auto& b) {
        return std::pair(a.second.trusted, a.second.last_heard) <
               std::pair(b.second.trusted, b.second.last_heard);
      });
  if (weakest->second.trusted) return false;
  sessions_.erase(weakest);
  return true;
}

void Link::trust(NodeId sender) {
  Session& session = sessions_.at(short_id(sender));
  session.trusted = true;
  session.window = ReplayWindow(session.window.highest());
}

void Link::expire(Time now) {
  std::erase_if(sessions_,
                [&](const auto& entry) { return now - entry.second.last_heard > session_timeout; });
}

void Link::seal_body(ByteView body, const Envelope& envelope, std::vector<Bytes>& frames) {
  wire::Header header{.is_long = envelope.is_hello, .key = hints_[envelope.key], .sender = self_};
  const auto seal_one = [&](ByteView plaintext, Bytes& frame) {
    header.counter = ++counter_;
    seal(header, plaintext, own_keys_[envelope.key], frame);
  };
  const std::size_t room = envelope.mtu - header.size() - wire::tag_bytes;
  const std::size_t least = min_frame_bytes - header.size() - wire::tag_bytes;
  frames.resize(1);
  if (body.size() < least) return seal_one(wire::padded(body, least), frames[0]);
  if (body.size() <= room) return seal_one(body, frames[0]);
  header.is_fragment = true;
  const std::vector<Bytes> fragments = cut_into_fragments(body, room);
  frames.resize(fragments.size());
  for (std::size_t each = 0; each < frames.size(); ++each) seal_one(fragments[each], frames[each]);
}

}  // namespace rldp
