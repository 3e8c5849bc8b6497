#include "emulation/media/trial/run_result.hpp"

#include <cmath>

namespace rldp::lab {

double curve_seconds(std::size_t point) {
  return std::pow(10.0, static_cast<double>(point) / 10 - 4);
}

double ratio(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? std::nan("") : static_cast<double>(part) / static_cast<double>(whole);
}

double Tally::delivered_of_offered() const {
  return ratio(pairs_delivered, pairs + pairs_refused);
}

double RunResult::delivered() const {
  return ratio(pairs_delivered, pairs);
}

double RunResult::frames_per_message() const {
  return ratio(counters.frames_sent, messages);
}

double RunResult::left_out(const Tally& tally) const {
  const std::uint64_t all = (tally.messages + tally.refused) * (nodes - 1) - tally.pairs_not_meant;
  return 1 - ratio(tally.pairs + tally.pairs_refused, all);
}

bool RunResult::leaves_out_much() const {
  // A few stray nodes are usual in a random layout, and change little.
  constexpr double much = 0.1;
  return std::any_of(flows.begin(), flows.end(),
                     [this](const FlowResult& flow) { return left_out(flow) > much; });
}

void add_counters(Stats& sum, const Stats& more) {
  for (const Counter& counter : counters) sum.*counter.value += more.*counter.value;
}

Stats sum_of(const std::vector<Stats>& each) {
  Stats sum;
  for (const Stats& stats : each) add_counters(sum, stats);
  return sum;
}

Stats counters_since(const Stats& before, const Stats& after) {
  Stats since = after;
  for (const Counter& counter : counters) {
    since.*counter.value -= std::min(before.*counter.value, after.*counter.value);
  }
  return since;
}

}  // namespace rldp::lab
