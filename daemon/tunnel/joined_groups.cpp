#include "daemon/tunnel/joined_groups.hpp"

namespace rldp::daemon {

void JoinedGroups::set_own_groups(std::set<GroupAddress> groups, bool may_want_any) {
  own_ = std::move(groups);
  may_want_any_ = may_want_any;
}

void JoinedGroups::handle_frame(ByteView frame, const PacketFacts& facts, Time now) {
  if (facts.purpose != PacketPurpose::housekeeping) return;
  if (lan_) {
    has_news_ |= lan_->handle_frame(frame, facts, now);
    return;
  }
  // The kernel reports its programs' joins at once, and its own list has the rest.
  const GroupTalk talk = read_group_talk(frame, facts);
  has_news_ |= !talk.joined.empty() || !talk.left.empty();
}

void JoinedGroups::handle_arrival(const PacketFacts& facts, Time now) {
  if (!may_want_any_ && (!lan_ || lan_->knows_all_for(facts, now))) return;
  const auto group = prunable_group(facts);
  if (!group || (guesses_.size() == max_guesses && !guesses_.contains(*group))) return;
  has_news_ |= guesses_.insert_or_assign(*group, now).second;
}

std::set<AudienceKey> JoinedGroups::keys(Time now) {
  has_news_ = false;
  std::erase_if(guesses_, [now](const auto& guess) { return now - guess.second > guess_memory; });
  std::set<AudienceKey> keys;
  for (const GroupAddress& group : own_) keys.insert(group_key(group));
  for (const auto& guess : guesses_) keys.insert(group_key(guess.first));
  if (!lan_) return keys;
  lan_->expire(now);
  for (const GroupAddress& group : lan_->groups()) keys.insert(group_key(group));
  return keys;
}

}  // namespace rldp::daemon
