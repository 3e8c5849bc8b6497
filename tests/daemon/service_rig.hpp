#pragma once

#include <poll.h>

#include "daemon/api/reports.hpp"
#include "daemon/api/service.hpp"

namespace rldp::daemon {

/// A lone node's service on virtual time, with its clients' sockets played by hand.
struct ServiceRig {
  /// Each `life` is a start of the node, with an id of its own.
  explicit ServiceRig(OpenedState state = {}, std::uint64_t life = 1, Time start = usual_start)
      : now(start),
        engine({.name = "pi", .seed = seed_from(life), .state = state.engine_config()}, now),
        keeper(engine, std::move(state), now) {}

  /// Takes turns as the daemon does, until nothing more can be done now.
  void settle() {
    for (bool more = true; more;) {
      engine.handle_time(now);
      more = service.serve(now);
      while (link_has_room && engine.poll_frame(now)) more = true;
      while (const auto event = engine.poll_event()) more |= service.handle(*event, now);
      keeper.start_tasks(now);
      if (more || !disk_answers || keeper.is_idle()) continue;
      pollfd disk{.fd = keeper.fd(), .events = POLLIN};
      ::poll(&disk, 1, -1);
      keeper.finish_tasks(now);
      more = true;
    }
  }

  void pass(Duration time) {
    now += time;
    settle();
  }

  /// Returns how much the daemon would read.
  std::size_t write(Session& session, std::string_view bytes) {
    std::size_t taken = 0;
    while (taken < bytes.size() && session.requests.wants_input()) {
      const std::string_view chunk = bytes.substr(taken, RequestReader::chunk_bytes);
      session.requests.append(chunk, now);
      taken += chunk.size();
      settle();
    }
    return taken;
  }

  std::string read(Session& session, std::size_t most = std::string::npos) const {
    std::string bytes;
    std::array<std::string_view, 2> pieces;
    while (bytes.size() < most && session.unsent_lines.peek(pieces, now) > 0) {
      const std::string_view piece = pieces[0].substr(0, most - bytes.size());
      bytes += piece;
      session.unsent_lines.consume(piece.size());
    }
    return bytes;
  }

  static constexpr Time usual_start{std::chrono::hours(1)};
  Time now;
  bool disk_answers = true;
  bool link_has_room = true;
  Counts counts;
  Engine engine;
  Keeper keeper;
  Service service{engine,
                  keeper,
                  "pi",
                  counts,
                  [this](const ReportRequest& request, Time) {
                    return stats_json(engine.stats(), counts, {}, request.describe);
                  },
                  now};
};

}  // namespace rldp::daemon
