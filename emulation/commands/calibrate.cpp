#include <fmt/format.h>
#include <poll.h>
#include <sys/socket.h>

#include <cmath>
#include <cstring>
#include <thread>

#include "emulation/commands/commands.hpp"
#include "emulation/media/netns/link_filter.hpp"
#include "emulation/results/table.hpp"
#include "emulation/system/json_output.hpp"

namespace rldp::lab {
namespace {

constexpr std::uint32_t probe_frames = 10'000;
/// Far more than a radio sends, yet few enough for the link filter to keep track of bursts.
constexpr std::chrono::microseconds probe_interval{200};
constexpr std::size_t probe_nodes = 3;
constexpr std::size_t ethernet_header = 14;

using Losses = std::vector<bool>;

/// Which of one node's numbered frames each node lost.
std::vector<Losses> probe(const Namespaces& namespaces, NodeIndex sender) {
  std::vector<Descriptor> sockets;
  std::vector<pollfd> waits;
  waits.reserve(probe_nodes);
  for (NodeIndex node = 0; node < probe_nodes; ++node) {
    waits.push_back({sockets.emplace_back(namespaces.packet_socket(node)).get(), POLLIN, 0});
  }
  std::vector<Losses> lost(probe_nodes, Losses(probe_frames, true));
  const auto receive = [&] {
    std::array<std::uint8_t, 64> frame{};
    for (NodeIndex node = 0; node < probe_nodes; ++node) {
      while (recv(sockets[node].get(), frame.data(), frame.size(), 0) > 0) {
        std::uint32_t number = 0;
        std::memcpy(&number, &frame[ethernet_header], sizeof number);
        lost[node].at(number) = false;
      }
    }
  };
  std::array<std::uint8_t, 64> frame{0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 2};
  frame[11] = static_cast<std::uint8_t>(sender);
  frame[12] = ether_type >> 8;
  frame[13] = ether_type & 0xff;
  for (std::uint32_t number = 0; number < probe_frames; ++number) {
    std::memcpy(&frame[ethernet_header], &number, sizeof number);
    std::this_thread::sleep_for(probe_interval);
    pollfd room{sockets[sender].get(), POLLOUT, 0};
    poll(&room, 1, 10'000);
    checked(send(room.fd, frame.data(), frame.size(), 0), "send a frame");
    receive();
  }
  while (poll(waits.data(), waits.size(), 300) > 0) receive();
  return lost;
}

struct Check {
  std::string what;
  double asked = 0;
  double measured = 0;
  /// Five standard deviations, so that chance alone does not fail it.
  double tolerance = 0;

  bool holds() const { return std::abs(measured - asked) <= tolerance; }
};

Check share_check(std::string what, double asked, double burst, const Losses& lost) {
  const auto count = static_cast<std::uint64_t>(std::count(lost.begin(), lost.end(), true));
  return {std::move(what), asked, ratio(count, probe_frames),
          5 * std::sqrt(asked * (1 - asked) * 2 * burst / probe_frames)};
}

Check burst_check(const LinkModel& link, const Losses& lost) {
  std::uint64_t frames = 0;
  std::uint64_t bursts = 0;
  for (std::size_t i = 0; i < lost.size(); ++i) {
    frames += lost[i];
    bursts += lost[i] && (i == 0 || !lost[i - 1]);
  }
  const double asked = 1 / (1 - loss_chance(link, true));
  return {"frames lost in a row, 0 to 1", asked, ratio(frames, bursts),
          5 * asked * std::sqrt(asked / (link.loss * probe_frames))};
}

std::vector<Check> measure_links(const Namespaces& namespaces, LinkFilter& filter,
                                 const LinkModel& link) {
  LinkModel back = link;
  back.loss /= 2;
  filter.apply({{{1, link}, {2, link}}, {{0, back}}, {}});
  const std::vector<Losses> from_0 = probe(namespaces, 0);
  const std::vector<Losses> from_1 = probe(namespaces, 1);
  Losses both(probe_frames);
  for (std::size_t i = 0; i < both.size(); ++i) both[i] = from_0[1][i] && from_0[2][i];
  return {share_check("loss, 0 to 1", link.loss, link.burst, from_0[1]),
          share_check("loss, 0 to 2", link.loss, link.burst, from_0[2]),
          share_check("loss, 0 to both 1 and 2", link.loss * link.loss, link.burst, both),
          share_check("loss, 1 to 0", back.loss, link.burst, from_1[0]),
          share_check("loss, 1 to 2 (no link)", 1, 1, from_1[2]),
          burst_check(link, from_0[1])};
}

}  // namespace

int calibrate_command(const CalibrateOptions& options) {
  const Namespaces namespaces(probe_nodes);
  LinkFilter filter(namespaces, options.loss_by);
  const std::vector<Check> checks = measure_links(namespaces, filter, options.link);
  Table table{{"", "asked", "measured", "allowed", ""}};
  Json json{{"version", results_version}, {"loss_by", filter.loss_by()}, {"frames", probe_frames}};
  for (const Check& check : checks) {
    table.rows.push_back({check.what, fmt::format("{:.3f}", check.asked),
                          fmt::format("{:.3f}", check.measured),
                          fmt::format("±{:.3f}", check.tolerance), check.holds() ? "ok" : "WRONG"});
    json["checks"].push_back({{"what", check.what},
                              {"asked", check.asked},
                              {"measured", check.measured},
                              {"holds", check.holds()}});
  }
  if (options.json) {
    fmt::print("{}\n", json_text(json, 2));
  } else {
    fmt::print("loss by {}, {} frames\n{}", filter.loss_by(), probe_frames, table_text(table));
  }
  return std::all_of(checks.begin(), checks.end(), std::mem_fn(&Check::holds)) ? 0 : 1;
}

}  // namespace rldp::lab
