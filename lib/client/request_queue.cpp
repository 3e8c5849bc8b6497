#include "lib/client/request_queue.hpp"

#include <sys/socket.h>

#include <algorithm>
#include <utility>

namespace rldp::client {
namespace {

constexpr std::string_view line_end = "}\n";

}  // namespace

void RequestQueue::push(Ticket ticket, std::string line, std::optional<SendTime> time) {
  queued_bytes_ += line.size();
  const std::size_t ending_at = line.size() - line_end.size();
  requests_.push_back({ticket, std::move(line), time, ending_at});
}

bool RequestQueue::withdraw(Ticket ticket) {
  if (requests_.empty() || requests_.back().ticket != ticket) return false;
  if (requests_.size() == 1 && written_ > 0) return false;
  queued_bytes_ -= requests_.back().line.size();
  requests_.pop_back();
  out_of_time_.erase(ticket);
  return true;
}

void RequestQueue::write_to(int socket, const std::optional<DaemonClock>& clock) {
  while (!requests_.empty()) {
    QueuedLine& first = requests_.front();
    if (first.time && written_ <= first.ending_at) renew_ending(first, *first.time, clock);
    const std::string_view rest = std::string_view(first.line).substr(written_);
    const ssize_t count = ::send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (count < 0) return;
    written_ += static_cast<std::size_t>(count);
    if (written_ < first.line.size()) continue;
    queued_bytes_ -= std::exchange(written_, 0);
    requests_.pop_front();
  }
}

void RequestQueue::renew_ending(QueuedLine& request, const SendTime& time,
                                const std::optional<DaemonClock>& clock) {
  using std::chrono::milliseconds;
  std::string ending;
  auto lifetime = time.lifetime;
  if (clock && !clock->in_doubt()) {
    ending = R"(,"sent_at_us":)" + std::to_string(clock->latest_at(time.called_at).count());
  } else if (lifetime) {
    // The daemon will count from when it reads the line. It refuses a lifetime of nothing, which
    // keeps the replies in order even if half of the line has gone.
    *lifetime -=
        std::min(*lifetime, std::chrono::floor<milliseconds>(boot_time() - time.called_at));
    if (*lifetime == milliseconds{}) out_of_time_.insert(request.ticket);
  }
  if (lifetime) ending += R"(,"lifetime_ms":)" + std::to_string(lifetime->count());
  queued_bytes_ -= request.line.size();
  request.line.resize(request.ending_at);
  queued_bytes_ += request.line.append(ending).append(line_end).size();
}

void RequestQueue::explain(Reply& reply) {
  if (out_of_time_.erase(reply.ticket) == 0 || reply.error != "bad_request") return;
  reply.error = "expired";
  reply.message =
      "its lifetime passed while it waited for earlier requests; send less, or give it a "
      "connection of its own or a longer lifetime";
  reply.json = R"({"ok":false,"error":"expired","message":")" + reply.message + "\"}";
}

}  // namespace rldp::client
