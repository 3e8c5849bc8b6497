#pragma once

#include <gmock/gmock.h>

#include "emulation/scenario/formats/scenario_file.hpp"
#include "emulation/system/files.hpp"

namespace rldp::lab {

inline Scenario scenario_in(const std::string& bytes) {
  return read_scenario(decode_text(bytes)).scenario;
}

/// The message that a file named "f" with these bytes gets.
inline std::string complaint_about(const std::string& bytes) try {
  scenario_in(bytes);
  return "it was accepted";
} catch (const TextError& error) {
  return error.in_file("f").what();
}

inline auto points_to(int line, const std::string& cause) {
  return testing::AllOf(testing::StartsWith("f:" + std::to_string(line) + ": "),
                        testing::HasSubstr(cause));
}

MATCHER_P2(IsAt, x, y, "") {
  *result_listener << "at " << arg.x << ", " << arg.y;
  return distance(arg, {static_cast<double>(x), static_cast<double>(y)}) < 1e-6;
}

}  // namespace rldp::lab
