#include "protocol/survey/gathering.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rldp::survey {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

/// About a short frame's time on the air at 1 Mbit/s. Waits grow by this for each neighbour.
constexpr Duration slot = microseconds(1500);
constexpr Duration byte_time = microseconds(16);
/// A link that takes more than 2.5 tries is worth waiting for a better offer.
constexpr std::uint32_t poor_link_cost = 40;
constexpr Duration better_offer_wait = milliseconds(40);
/// Having heard this many invitations, we would add little with ours.
constexpr std::size_t ample_inviters = 5;
/// An invitation is repeated while a silent neighbour is this likely to have missed everyone's.
constexpr double bearable_miss = 0.002;
constexpr unsigned max_invitations = 4;
constexpr Duration retry_wait = milliseconds(15);
constexpr unsigned max_tries = 12;
/// Late entries wait this long for others.
constexpr Duration late_wait = milliseconds(5);
constexpr std::size_t max_held_bytes = std::size_t{128} << 10;

}  // namespace

Gathering::Gathering(ShortId self, Question question, Peers peers, Random& random,
                     Time unheld_arrival)
    : self_(self),
      peers_(std::move(peers)),
      random_(random),
      own_{.question = question, .unheld_arrival = unheld_arrival, .cost = max_path_cost} {}

void Gathering::lead(Duration gathering_time, Time now) {
  stage_ = Stage::stranded;
  own_.cost = 0;
  own_.leaves_at = now + gathering_time;
  invite_at_ = leaves_at_ = now;
}

void Gathering::follow(ShortId via, Duration gathering_time, Time asked, Time now) {
  if (stage_ != Stage::choosing || leaves_at_ != never) return;
  if (peers_.contains(via)) parent_ = via;
  leaves_at_ = std::max(now, asked + gathering_time / 2) + random_.up_to(slot * crowd());
}

void Gathering::add(Entry entry) {
  if (!seen_.insert(entry.node).second) return;
  held_bytes_ += size_bound(entry);
  held_.push_back(std::move(entry));
}

void Gathering::handle(ShortId from, const Invitation& invitation, Time now) {
  if (inviters_.size() < ample_inviters) inviters_.insert(from);
  const auto found = peers_.find(from);
  if (found == peers_.end()) return;
  Peer& peer = found->second;
  peer.is_heard = true;
  if (stage_ != Stage::choosing || invitation.cost + peer.cost >= own_.cost) return;
  parent_ = from;
  own_.cost = invitation.cost + peer.cost;
  // Each level takes a share of the time that is left, so there is some for any depth. The members
  // of a crowd spread out over more.
  const Duration left = invitation.leaves_at - now;
  const Duration spread = left / 20 + std::min(left / 2, slot * crowd() * crowd() / 30);
  own_.leaves_at = invitation.leaves_at - left / 20 - random_.up_to(spread);
  const Duration wait = peer.cost > poor_link_cost ? better_offer_wait : slot;
  invite_at_ = std::min(invite_at_, now + wait + random_.up_to(slot * crowd()));
  leaves_at_ = std::max(own_.leaves_at, invite_at_);
}

void Gathering::handle(ShortId from, Bundle bundle, Time now) {
  if (bundle.addressee != self_ || held_bytes_ > max_held_bytes ||
      seen_.size() + bundle.entries.size() > max_survey_answers) {
    return;
  }
  if (held_.empty()) leaves_at_ = std::max(leaves_at_, now + late_wait);
  for (Entry& entry : bundle.entries) add(std::move(entry));
  if (receipts_.size() < max_receipts) receipts_[from] = bundle.total;
  receipts_at_ = std::min(receipts_at_, now + slot * crowd() / 4);
}

void Gathering::handle(ShortId from, const Receipts& receipts, Time now) {
  const auto receipt = receipts.find(self_);
  if (stage_ != Stage::attached || from != parent_ || receipt == receipts.end()) return;
  if (receipt->second <= passed_ || receipt->second > offered_) return;
  for (; passed_ < receipt->second; ++passed_) {
    held_bytes_ -= size_bound(held_.front());
    held_.pop_front();
  }
  tries_ = 0;
  leaves_at_ = now;
}

std::optional<Gathering::Content> Gathering::poll(Time now) {
  if (invite_at_ <= now) {
    if (const auto invitation = invite(now)) return *invitation;
  }
  if (receipts_at_ <= now) {
    receipts_at_ = never;
    return std::exchange(receipts_, {});
  }
  if (bundle_deadline() > now || stage_ == Stage::stranded) return std::nullopt;
  if (!parent_ || tries_ == max_tries) {
    stage_ = Stage::stranded;
    return std::nullopt;
  }
  // Who has sent uninvited takes no invitation later: its entries could come back to it.
  stage_ = Stage::attached;
  Bundle bundle = next_bundle(now);
  bundle.addressee = *parent_;
  return bundle;
}

std::optional<Invitation> Gathering::invite(Time now) {
  if (stage_ == Stage::choosing) stage_ = Stage::attached;
  invite_at_ = never;
  if (inviters_.size() >= ample_inviters) return std::nullopt;
  if (invitations_sent_ > 0 && !may_have_missed_anyone()) return std::nullopt;
  if (++invitations_sent_ < max_invitations) invite_at_ = now + retry_wait + slot * crowd();
  return own_;
}

/// Its other neighbours are taken to have links like ours. If only our parent has been heard, our
/// invitation may have met a collision, which no link's quality shows.
bool Gathering::may_have_missed_anyone() const {
  return std::any_of(peers_.begin(), peers_.end(), [&](const auto& entry) {
    const Peer& peer = entry.second;
    const auto invitations = static_cast<double>(invitations_sent_ + peer.reaches);
    return !peer.is_heard &&
           (inviters_.size() < 2 || std::pow(peer.loss, invitations) > bearable_miss);
  });
}

Bundle Gathering::next_bundle(Time now) {
  Bundle bundle;
  std::size_t bytes = 0;
  for (const Entry& entry : held_) {
    if (bytes > 0 && bytes + size_bound(entry) > max_bundle_bytes) break;
    bytes += size_bound(entry);
    bundle.entries.push_back(entry);
  }
  bundle.total = offered_ = passed_ + static_cast<std::uint32_t>(bundle.entries.size());
  const Duration wait = retry_wait + slot * crowd() + byte_time * static_cast<Duration::rep>(bytes);
  leaves_at_ = now + wait + random_.up_to(wait * ++tries_ / 4);
  return bundle;
}

std::vector<Entry> Gathering::take_stranded(Time now) {
  if (stage_ != Stage::stranded || bundle_deadline() > now) return {};
  std::vector<Entry> entries(std::make_move_iterator(held_.begin()),
                             std::make_move_iterator(held_.end()));
  held_.clear();
  held_bytes_ = 0;
  return entries;
}

Time Gathering::deadline() const {
  return std::min({invite_at_, receipts_at_, bundle_deadline()});
}

}  // namespace rldp::survey
