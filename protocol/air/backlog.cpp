#include "protocol/air/backlog.hpp"

#include <algorithm>
#include <span>

#include "protocol/link/replay_window.hpp"

namespace rldp {
namespace {
constexpr std::size_t max_parcels = 256;
}

void Backlog::push(std::shared_ptr<const Parcel> parcel) {
  const bool is_data = parcel->kind == Parcel::Kind::data;
  auto& queue = queues_.at(is_data ? 1 + static_cast<std::size_t>(parcel->priority) : 0);
  if (parcel->kind == Parcel::Kind::hello) {
    size_ -= std::erase_if(queue, [](const auto& old) { return old->kind == Parcel::Kind::hello; });
  }
  queue.push_back(std::move(parcel));
  if (++size_ <= max_parcels) return;
  std::find_if(queues_.rbegin(), queues_.rend(), [](const auto& each) {
    return !each.empty();
  })->pop_front();
  --size_;
}

std::shared_ptr<const Parcel> Backlog::pop() {
  auto& queue =
      *std::find_if(queues_.begin(), queues_.end(), [](const auto& each) { return !each.empty(); });
  auto parcel = std::move(queue.front());
  queue.pop_front();
  --size_;
  sent_up_to_ = std::max(sent_up_to_, parcel->position + parcel->frames.size());
  return parcel;
}

Duration Backlog::wait_for(Priority priority, const AirMeter& air, Time now) const {
  Duration ahead{};
  Duration longest{};
  for (const auto& queue : std::span(queues_).first(2 + static_cast<std::size_t>(priority))) {
    for (const auto& parcel : queue) {
      longest = std::max(longest, now - parcel->begun);
      for (const Bytes& frame : parcel->frames) ahead += air.frame_time(frame.size());
    }
  }
  return std::max(ahead, longest);
}

void Backlog::expire(Time now) {
  if (empty()) return;
  for (auto& queue : queues_) {
    size_ -= std::erase_if(queue, [&](const auto& parcel) {
      return now > parcel->stale_at || parcel->position + ReplayWindow::width < sent_up_to_;
    });
  }
}

}  // namespace rldp
