#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "daemon/state/store.hpp"

namespace rldp::daemon {

/// What a daemon finds in its state folder when it starts.
struct OpenedState {
  /// Absent if it was given none.
  std::optional<std::string> folder;
  std::uint64_t quota_bytes = 0;
  /// Absent if there is no folder, or none that can be used.
  std::unique_ptr<Store> store;
  StoreContents contents;
  /// Why there is no store, or why it is a new one.
  std::string problem;

  std::optional<StateConfig> engine_config() const;
};

/// A bad disk only leaves a problem, as the node can relay without one. Throws Failure if another
/// daemon has the folder, or a newer version wrote it.
OpenedState open_state(const std::optional<std::string>& folder, std::uint64_t quota_bytes,
                       const std::string& boot, Time now);

}  // namespace rldp::daemon
