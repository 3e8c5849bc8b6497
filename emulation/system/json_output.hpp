#pragma once

#include <nlohmann/json.hpp>

namespace rldp::lab {

using Json = nlohmann::ordered_json;

/// In ASCII, so that it is safe on a terminal. A file's name need not be UTF-8: such bytes are
/// replaced. An indent below 0 gives one line.
inline std::string json_text(const Json& value, int indent = -1) {
  return value.dump(indent, ' ', true, Json::error_handler_t::replace);
}

}  // namespace rldp::lab
