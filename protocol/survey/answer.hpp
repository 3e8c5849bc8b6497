#pragma once

#include <map>
#include <string>
#include <vector>

#include "protocol/base/ids.hpp"
#include "protocol/base/time.hpp"

namespace rldp {

enum class Question : std::uint8_t { ping, topology };

/// A neighbour of a node that answered, as that node sees it.
struct SurveyedLink {
  NodeId node{};
  double quality_in = 0;
  /// 0 if that neighbour does not hear it.
  double quality_out = 0;
};

struct Answer {
  std::string name;
  /// Without the time that it was held on the way, to travel with others.
  Duration round_trip{};
  std::vector<SurveyedLink> links;
};

using Answers = std::map<NodeId, Answer>;

inline constexpr std::size_t max_survey_answers = 4096;
inline constexpr std::size_t max_surveyed_links = 384;

}  // namespace rldp
