#include "daemon/links/named_peer.hpp"

#include <fmt/format.h>
#include <pthread.h>

#include <algorithm>
#include <csignal>
#include <system_error>
#include <thread>
#include <utility>

#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

using std::chrono::seconds;

/// Calls keep a NAT's mapping alive, and tell the other end when our address has changed.
constexpr Duration call_interval = seconds(2);
constexpr Duration unanswered_call_interval = seconds(1);
constexpr Duration lookup_poll = std::chrono::milliseconds(100);
constexpr Duration lookup_interval = seconds(10);
/// A peer that has been silent for this long may have moved.
constexpr Duration doubtful_silence = seconds(6);

/// The thread is left to itself, so that a slow name server holds up neither the loop nor the exit.
std::future<std::vector<Endpoint>> begin_lookup(const HostAndPort& place) {
  std::packaged_task<std::vector<Endpoint>()> task([place] { return look_up(place); });
  auto result = task.get_future();
  sigset_t all{};
  sigset_t usual{};
  ::sigfillset(&all);
  ::pthread_sigmask(SIG_SETMASK, &all, &usual);
  try {
    std::thread(std::move(task)).detach();
  } catch (const std::system_error&) {
    result = {};  // It is tried again after the usual interval.
  }
  ::pthread_sigmask(SIG_SETMASK, &usual, nullptr);
  return result;
}

}  // namespace

NamedPeer::NamedPeer(HostAndPort place, Time now)
    : place_(std::move(place)),
      addresses_(literal_endpoints(place_)),
      is_literal_(!addresses_.empty()),
      named_at_(now),
      call_at_(now) {}

std::optional<Endpoint> NamedPeer::take_call(Time now) {
  const bool is_lost = now - answered_at_ > doubtful_silence;
  if (is_lost && !is_literal_) follow_name(now);
  call_at_ = now + (addresses_.empty() && lookup_.valid() ? lookup_poll : unanswered_call_interval);
  if (addresses_.empty()) return std::nullopt;
  if (is_lost) ++turn_;
  return addresses_[turn_ % addresses_.size()];
}

void NamedPeer::follow_name(Time now) {
  if (!lookup_.valid()) {
    if (now - looked_up_at_ < lookup_interval) return;
    looked_up_at_ = now;
    lookup_ = begin_lookup(place_);
  } else if (lookup_.wait_for(seconds(0)) == std::future_status::ready) {
    // The last known addresses are better than none.
    if (auto found = lookup_.get(); !found.empty()) addresses_ = std::move(found);
  }
}

void NamedPeer::note_answer(const Endpoint& from, Time now) {
  const auto found = std::ranges::find(addresses_, from);
  if (found == addresses_.end()) return;
  turn_ = static_cast<std::size_t>(found - addresses_.begin());
  answered_at_ = now;
  call_at_ = now + call_interval;
}

std::string NamedPeer::warning(Time now) const {
  if (now - std::max(named_at_, answered_at_) <= doubtful_silence) return {};
  if (addresses_.empty()) {
    return fmt::format("peer {} has no known address; check its name, and this machine's DNS",
                       to_string(place_));
  }
  if (send_error_ != 0 && addresses_.size() == 1) {
    return fmt::format("peer {} cannot be called: {}; check this machine's routes and firewall",
                       to_string(place_), error_text(send_error_));
  }
  return fmt::format(
      "peer {} does not answer; check that it runs with --udp {} and the same key, and that its "
      "firewall lets that port in",
      to_string(place_), place_.port);
}

}  // namespace rldp::daemon
