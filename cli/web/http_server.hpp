#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "lib/config/link_settings.hpp"

namespace rldp::cli {

struct Resource {
  unsigned status = 200;
  std::string_view type;
  std::string body;
};

/// Gives what is at a path. It may give nothing until its last call, and is then asked again.
using FindResource = std::function<std::optional<Resource>(std::string_view path, bool is_last)>;

/// Answers GET and HEAD until the process ends, on up to 64 connections. Calls `on_listening` once
/// it has the port. Throws std::runtime_error if it cannot have it.
void serve_http(const HostAndPort& place, const FindResource& find,
                const std::function<void()>& on_listening);

}  // namespace rldp::cli
