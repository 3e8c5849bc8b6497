#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <random>
#include <string_view>
#include <vector>

namespace rldp::fuzz {

/// Counts the things that a target exists to reach, since one that reaches nothing passes as well.
class Reach {
 public:
  Reach(std::initializer_list<std::string_view> goals) {
    for (const std::string_view goal : goals) counts_[goal] = 0;
  }

  void note(std::string_view goal, bool is_reached = true) { counts_.at(goal) += is_reached; }

  /// Gives the target random inputs, the same in every run, and fails unless they reach each goal.
  void require_of(int (*target)(const std::uint8_t*, std::size_t)) {
    constexpr int max_inputs = 300;
    std::mt19937 random(1);
    std::vector<std::uint8_t> input(1000);
    int inputs = 0;
    for (; inputs < max_inputs && !has_reached_all(); ++inputs) {
      for (std::uint8_t& byte : input) byte = static_cast<std::uint8_t>(random());
      target(input.data(), input.size());
    }
    for (const auto& [goal, count] : counts_) {
      std::fprintf(stderr, "%d random inputs reached %.*s: %zu times\n", inputs,
                   static_cast<int>(goal.size()), goal.data(), count);
    }
    if (has_reached_all()) return;
    std::fputs("the target misses a goal; give it an action that leads there\n", stderr);
    std::exit(EXIT_FAILURE);
  }

 private:
  bool has_reached_all() const {
    return std::none_of(counts_.begin(), counts_.end(),
                        [](const auto& goal) { return goal.second == 0; });
  }

  std::map<std::string_view, std::size_t> counts_;
};

}  // namespace rldp::fuzz
