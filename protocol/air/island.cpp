#include "protocol/air/island.hpp"

namespace rldp {
namespace {

/// News ages by a second or two a hop. A split is noticed after this long.
constexpr Duration island_lifetime = std::chrono::seconds(40);
/// News of a lower id crosses a few hops in this time.
constexpr Duration island_settling = std::chrono::seconds(3);

}  // namespace

bool Island::hear(const IslandNews& news, Time now) {
  if (news.age >= island_lifetime || news.name >= self_ || news.name > name_) return false;
  if (news.name == name_) {
    known_at_ = std::max(known_at_, now - news.age);
    return false;
  }
  name_ = news.name;
  known_at_ = now - news.age;
  changed_at_ = now;
  return true;
}

bool Island::expire(bool is_alone, Time now) {
  if (name_ == self_ || (!is_alone && now - known_at_ < island_lifetime)) return false;
  name_ = self_;
  changed_at_ = now;
  return true;
}

IslandNews Island::news(Time now) const {
  return {name_, name_ == self_ ? Duration{} : now - known_at_,
          now - changed_at_ >= island_settling};
}

bool Island::excludes(const IslandNews& news, Time heard_at) const {
  return news.name != name_ && news.is_settled && heard_at - changed_at_ >= island_settling;
}

}  // namespace rldp
