#pragma once

#include <string>
#include <vector>

#include "lib/config/settings.hpp"
#include "protocol/link/key.hpp"

namespace rldp {

struct KeyRing {
  /// The preferred one first. None for an open network.
  std::vector<Key> keys;
  std::vector<std::string> warnings;
};

/// Reads a key from each line that is not blank or a comment. Throws BadSetting, whose text never
/// quotes a file.
KeyRing read_keys(const Settings& settings);

}  // namespace rldp
