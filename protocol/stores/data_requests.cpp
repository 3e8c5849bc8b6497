#include "protocol/stores/data_requests.hpp"

#include <algorithm>

namespace rldp::stores {
namespace {

/// Each further try of a request waits this much longer for its reply.
constexpr Duration reply_patience = std::chrono::milliseconds(60);
constexpr unsigned max_request_tries = 5;
/// For data that has been promised, and has yet to begin.
constexpr Duration data_patience = std::chrono::milliseconds(1500);
constexpr Duration shortest_pause = std::chrono::milliseconds(250);
constexpr Duration longest_pause = std::chrono::seconds(16);

}  // namespace

void DataRequests::wake(Time now) {
  pause_ = {};
  if (is_pausing_) ask_at_ = std::min(ask_at_, now + shortest_pause / 4);
}

void DataRequests::handle(const DataReply& reply, ShortId from, Time now) {
  if (from != peer_ || tries_ == 0) return;
  tries_ = 0;
  promised_ = reply.key;
  ask_at_ = promised_ ? now + data_patience : now;
  if (!promised_) after_ = through_;
}

void DataRequests::note_arrival(Time now) {
  promised_.reset();
  tries_ = 0;
  pause_ = {};
  ask_at_ = moved_at_ = now;
}

void DataRequests::wait_on(Time now) {
  ask_at_ = now + data_patience;
  moved_at_ = now;
}

bool DataRequests::take_next_peer(Time now) {
  const auto& table = neighborhood_.table();
  const auto next = std::find_if(
      peer_ ? table.upper_bound(*peer_) : table.begin(), table.end(),
      [&](const auto& entry) { return entry.second.is_two_way(now) && !entry.second.is_older(); });
  peer_ = next == table.end() ? std::nullopt : std::optional(next->first);
  after_.reset();
  promised_.reset();
  tries_ = 0;
  return peer_.has_value();
}

std::optional<DataRequest> DataRequests::poll(const IsComing& is_coming, Time now) {
  if (deadline() > now) return std::nullopt;
  is_pausing_ = false;
  const KeptStore::Wanted& wanted = store_.wanted();
  for (bool has_peer = (peer_ && tries_ < max_request_tries) || take_next_peer(now); has_peer;
       has_peer = take_next_peer(now)) {
    DataRequest request{peer_.value_or(ShortId{})};
    for (auto place = after_ ? wanted.upper_bound(*after_) : wanted.begin();
         place != wanted.end() && request.keys.size() < max_requested_keys; ++place) {
      const auto id = std::get<MessageId>(*place);
      if (!is_coming(*store_.records().at(id).message)) request.keys.push_back(key_of(id));
      through_ = *place;
    }
    if (request.keys.empty()) continue;
    ask_at_ = now + reply_patience * ++tries_;
    return request;
  }
  is_pausing_ = true;
  pause_ = std::clamp(2 * pause_, shortest_pause, longest_pause);
  ask_at_ = now + pause_;
  return std::nullopt;
}

}  // namespace rldp::stores
