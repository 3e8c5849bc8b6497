#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "protocol/base/ids.hpp"
#include "protocol/base/time.hpp"

namespace rldp {

/// Finds the longest frame that reaches one neighbour, by queries that are padded to usual MTUs.
///
/// Only a sharp edge counts: one size is answered again and again, and the next never. Loss that
/// merely grows with length is no MTU, and shorter frames would not help against it.
class SizeSearch {
 public:
  /// `longest` is the MTU that both ends claim. `pause` lets a round be answered.
  SizeSearch(ShortId neighbor, std::size_t longest, bool is_radio, Duration pause, Time now);

  ShortId neighbor() const { return neighbor_; }
  Time deadline() const { return round_at_; }
  /// The sizes to try now. None if the search is over.
  std::vector<std::size_t> take_round(Time now);
  void note_query(std::uint8_t token, std::size_t size) { asked_[token] = size; }
  void handle_answer(std::uint8_t token);

  bool does_longest_pass() const { return steps_.back().answered > 0; }
  /// The longest size that passes, if there is an edge above it.
  std::optional<std::size_t> edge() const;
  /// Where the edge seems to be so far: all shorter sizes have passed, and no longer one.
  std::optional<std::size_t> likely_edge() const;

 private:
  struct Step {
    std::size_t size = 0;
    unsigned sent = 0;
    unsigned answered = 0;
  };

  /// The longest step that has been answered, or else the shortest of all.
  std::size_t best() const;

  ShortId neighbor_;
  unsigned most_tries_;
  Duration pause_;
  Time round_at_;
  unsigned rounds_ = 0;
  /// Rising.
  std::vector<Step> steps_;
  std::map<std::uint8_t, std::size_t> asked_;
};

}  // namespace rldp
