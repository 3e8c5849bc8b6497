#pragma once

#include <algorithm>
#include <chrono>
#include <nlohmann/json.hpp>
#include <rldp/client.hpp>
#include <stdexcept>

namespace rldp::cli {

using Json = nlohmann::ordered_json;

/// Asks for a report, and gives up on a daemon that is stopped or hung.
inline Json query(client::Connection& daemon, const Json& request) {
  const std::chrono::duration<double> patience{10 + request.value("wait_s", 0.0)};
  return Json::parse(
      daemon.request(request.dump(), std::chrono::ceil<std::chrono::milliseconds>(patience)));
}

inline bool has_feature(const Json& status, const char* feature) {
  const Json features = status.value("features", Json::array());
  return std::find(features.begin(), features.end(), feature) != features.end();
}

inline void require_report(client::Connection& daemon, const char* feature) {
  if (!has_feature(query(daemon, {{"op", "status"}}), feature))
    throw std::runtime_error("this rldpd is too old for that; upgrade and restart it");
}

/// In ASCII, so that other nodes' names can do nothing to a terminal.
inline std::string json_line(const Json& object) {
  return object.dump(-1, ' ', true) + '\n';
}

inline std::string text_at(const Json& object, const char* name) {
  return object.at(name).get<std::string>();
}

inline double number_at(const Json& object, const char* name) {
  return object.at(name).get<double>();
}

}  // namespace rldp::cli
