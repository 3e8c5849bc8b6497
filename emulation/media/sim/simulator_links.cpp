// The simulator's links, and what they do to a frame.

#include <algorithm>
#include <stdexcept>

#include "emulation/media/sim/simulator.hpp"
#include "emulation/media/trial/addresses.hpp"
#include "protocol/link/airtime.hpp"

namespace rldp::lab {
namespace {

/// 802.11's short retry limit.
constexpr unsigned max_unicast_tries = 7;

double broadcast_rate(const SimulatedInterface& settings, const Frame& frame) {
  if (frame.rate == 0 || settings.ignores_rates) return settings.rate;
  if (std::count(settings.rates.begin(), settings.rates.end(), frame.rate) > 0) return frame.rate;
  throw std::logic_error("an engine chose a rate that its interface lacks");
}

Duration time_for_try(const SimulatedInterface& settings, const Frame& frame, double rate) {
  if (rate <= 0) return {};
  const std::size_t bytes = frame.bytes.size();
  if (!settings.is_radio) return from_seconds(8 * static_cast<double>(bytes) / rate);
  return access_time(Contention::long_slots) +
         (frame.to ? unicast_airtime(bytes, rate) : airtime(bytes, rate));
}

}  // namespace

void Simulator::set_link(Attachment from, Attachment to, const LinkModel& link) {
  auto& paths = transmitter(from).paths;
  auto path = place_of_hop(paths, to);
  if (path == paths.end() || path->to != to) path = paths.insert(path, {to});
  path->link = link;
}

void Simulator::cut_link(Attachment from, Attachment to) {
  std::erase_if(transmitter(from).paths, [to](const Path& path) { return path.to == to; });
}

void Simulator::connect(Attachment a, Attachment b, const LinkModel& link) {
  set_link(a, b, link);
  set_link(b, a, link);
}

void Simulator::disconnect(Attachment a, Attachment b) {
  cut_link(a, b);
  cut_link(b, a);
}

void Simulator::set_links(const Links& links) {
  std::vector<Path> paths;
  for (NodeIndex from = 0; from < links.size(); ++from) {
    auto& before = transmitter(from).paths;
    paths.clear();
    for (const Hop& hop : links[from]) {
      const Path* old = find_hop(before, hop.to);
      paths.push_back(old ? *old : Path{hop.to});
      paths.back().link = hop.link;
    }
    before.swap(paths);
  }
}

void Simulator::transmit(Attachment from, const Frame& frame) {
  Node& node = nodes_[from.node];
  Transmitter& own = transmitter(from);
  if (frame.bytes.size() > node.mtu) throw std::logic_error("an engine sent a frame above its MTU");
  if (frame.to && own.settings.unicast_rate <= 0) {
    throw std::logic_error("an engine sent unicast on an interface that has none");
  }
  const auto bytes = std::make_shared<const Bytes>(to_bytes(frame.bytes));
  Transmission sent{from, frame, own.leaving.empty() ? now_ : own.leaving.back()};
  sent.frame.bytes = *bytes;
  node.overdue_turns = 0;
  if (on_frame) on_frame(from.node, *bytes);
  if (frame.to) {
    Path* found = find_hop(own.paths, {node_at(*frame.to), (*frame.to)[3]});
    Path path = found && running(found->to.node) ? *found : Path{from, {.loss = 1}};
    sent.rate = std::min(own.settings.unicast_rate, path.link.top_rate);
    bool arrives = survives(path, sent);
    for (; !arrives && sent.tries < max_unicast_tries; ++sent.tries) arrives = survives(path, sent);
    sent.end = sent.start + sent.tries * time_for_try(own.settings, frame, sent.rate);
    if (Path* kept = find_hop(own.paths, path.to)) kept->lost_last = path.lost_last;
    if (arrives) carry(path, sent, bytes);
  } else {
    sent.rate = broadcast_rate(own.settings, frame);
    sent.end = sent.start + time_for_try(own.settings, frame, sent.rate);
    for (std::size_t i = 0; i < own.paths.size(); ++i) {
      if (survives(own.paths[i], sent) && i < own.paths.size()) carry(own.paths[i], sent, bytes);
    }
  }
  own.leaving.push_back(sent.end);
  own.socket.add(bytes->size(), now_);
  if (on_transmission) on_transmission(sent);
}

bool Simulator::survives(Path& path, const Transmission& sent) {
  const LinkModel& link = path.link;
  const std::size_t bytes = sent.frame.bytes.size();
  bool is_lost = bytes > link.mtu || sent.rate > link.top_rate;
  for (std::size_t done = 0; done < bytes; done += transmitter(sent.from).settings.part_bytes) {
    path.lost_last = link.loss > 0 && random_.chance(loss_chance(link, path.lost_last));
    is_lost = is_lost || path.lost_last;
  }
  if (is_lost) return false;
  return !drops || !drops(sent.from.node, path.to.node, sent.frame.bytes);
}

void Simulator::carry(Path path, Transmission& sent, const std::shared_ptr<const Bytes>& bytes) {
  const LinkModel& link = path.link;
  const int copies = link.duplication > 0 && random_.chance(link.duplication) ? 2 : 1;
  for (int copy = 0; copy < copies; ++copy) {
    const Duration jitter = link.jitter > Duration{} ? random_.up_to(link.jitter) : Duration{};
    queue_.push({sent.end + link.delay + jitter, ++happenings_, path.to, sent.from, bytes});
  }
  if (on_transmission) sent.reached.emplace_back(path.to.node, sent.end + link.delay);
}

}  // namespace rldp::lab
