#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string_view>
#include <utility>

#include "protocol/base/audience.hpp"
#include "protocol/base/ids.hpp"

namespace rldp {

/// The audiences that this node belongs to.
class OwnAudiences {
 public:
  OwnAudiences() = default;
  OwnAudiences(NodeId node, std::string_view name)
      : names_{addressee_of(name), addressee_of(to_string(node))} {}

  void set_interests(Interests interests) { interests_ = std::move(interests); }

  bool has(AudienceKey key) const {
    if (kind_of(key) == KeyKind::name)
      return key == name_key(names_[0]) || key == name_key(names_[1]);
    return key == everyone_key || interests_.keys.contains(key) ||
           (interests_.all_topics && kind_of(key) == KeyKind::topic);
  }

  /// A message that names no one is for all.
  bool is_addressed(std::span<const Addressee> to) const {
    return to.empty() || std::ranges::find_first_of(to, names_) != to.end();
  }

 private:
  std::array<Addressee, 2> names_{};
  Interests interests_;
};

}  // namespace rldp
