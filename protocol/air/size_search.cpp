#include "protocol/air/size_search.hpp"

#include <algorithm>
#include <array>

#include "protocol/base/limits.hpp"

namespace rldp {
namespace {

/// What tunnels and IP radios commonly leave, and steps between.
constexpr auto usual_mtus =
    std::to_array<std::size_t>({min_mtu, 384, 512, 576, 768, 1000, 1200, 1280, 1350, 1400, 1450});
/// Most searches are set off by plain loss, and these rounds end them cheaply.
constexpr unsigned rounds_of_longest_alone = 2;
/// Loss that is blind to length gives so many answers to one size, and none to another that is
/// tried as often, once in 256 searches that have come this far.
constexpr unsigned answers_for_edge = 8;
/// A radio loses long frames more often than short ones, so there the shorter must pass cleanly.
constexpr unsigned most_tries_on_radio = 10;
constexpr unsigned most_tries_on_wire = 24;

}  // namespace

SizeSearch::SizeSearch(ShortId neighbor, std::size_t longest, bool is_radio, Duration pause,
                       Time now)
    : neighbor_(neighbor),
      most_tries_(is_radio ? most_tries_on_radio : most_tries_on_wire),
      pause_(pause),
      round_at_(now) {
  for (const std::size_t size : usual_mtus) {
    if (size < longest) steps_.push_back({size});
  }
  steps_.push_back({longest});
}

std::size_t SizeSearch::best() const {
  std::size_t index = steps_.size() - 1;
  while (index > 0 && steps_[index].answered == 0) --index;
  return index;
}

std::optional<std::size_t> SizeSearch::edge() const {
  const Step& step = steps_[best()];
  if (does_longest_pass() || step.answered < answers_for_edge) return std::nullopt;
  return step.size;
}

std::optional<std::size_t> SizeSearch::likely_edge() const {
  const std::size_t last = best();
  for (std::size_t index = 0; index <= last; ++index) {
    if (steps_[index].answered == 0) return std::nullopt;
  }
  return last > 0 ? std::optional(steps_[last].size) : std::nullopt;
}

std::vector<std::size_t> SizeSearch::take_round(Time now) {
  if (does_longest_pass() || edge() || steps_[best()].sent >= most_tries_) return {};
  round_at_ = now + pause_;
  std::size_t first = best();
  std::size_t last = steps_.size() - 1;
  if (++rounds_ <= rounds_of_longest_alone) {
    first = last;
  } else if (rounds_ > rounds_of_longest_alone + 1) {
    last = std::min(last, first + 1);
  }
  std::vector<std::size_t> sizes;
  for (std::size_t index = first; index <= last; ++index) {
    ++steps_[index].sent;
    sizes.push_back(steps_[index].size);
  }
  return sizes;
}

void SizeSearch::handle_answer(std::uint8_t token) {
  const auto query = asked_.extract(token);
  if (query) ++std::ranges::find(steps_, query.mapped(), &Step::size)->answered;
}

}  // namespace rldp
