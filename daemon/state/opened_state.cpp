#include "daemon/state/opened_state.hpp"

#include <utility>

#include "protocol/link/key.hpp"

namespace rldp::daemon {

std::optional<StateConfig> OpenedState::engine_config() const {
  if (!store) return std::nullopt;
  return StateConfig{quota_bytes, contents.earlier_lives};
}

OpenedState open_state(const std::optional<std::string>& folder, std::uint64_t quota_bytes,
                       const std::string& boot, Time now) {
  OpenedState state{folder, quota_bytes};
  if (!folder) return state;
  require_sodium();
  try {
    auto store = std::make_unique<Store>(StateFolder(*folder), boot);
    try {
      state.contents = store->open(now);
    } catch (const DiskFault& fault) {
      if (fault.kind() != DiskFault::Kind::damaged) throw;
      state.problem = store->set_aside(fault);
      state.contents = store->open(now);
    }
    state.store = std::move(store);
  } catch (const DiskFault& fault) {
    if (!state.problem.empty()) state.problem += ". Besides, ";
    state.problem += describe(fault, *folder) + ", and then restart rldpd";
  }
  return state;
}

}  // namespace rldp::daemon
