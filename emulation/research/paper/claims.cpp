#include "emulation/research/paper/claims.hpp"

#include <fmt/format.h>

#include <cmath>

namespace rldp::lab {
namespace {

using Comparison = double (*)(const RunResult& ours, const RunResult& theirs);

double frames_saved(const RunResult& ours, const RunResult& theirs) {
  return 100 * (1 - ours.frames_per_message() / theirs.frames_per_message());
}

double delivery_lead(const RunResult& ours, const RunResult& theirs) {
  return 100 * (ours.delivered() - theirs.delivered());
}

Judgement compare(const Outcomes& outcomes, const std::string& setup, const std::string& rival,
                  Comparison comparison, double least, double most) {
  const auto& ours = outcomes.of(setup, "paper").runs;
  const auto& theirs = outcomes.of(setup, rival).runs;
  std::vector<double> samples(ours.size());
  std::transform(ours.begin(), ours.end(), theirs.begin(), samples.begin(), comparison);
  const Estimate figure = estimate(samples);
  return {setup, rival, figure, judge(figure, least, most)};
}

Claim saves_frames(const Evaluation& evaluation, const Outcomes& outcomes,
                   const std::string& density, double least, double most) {
  Claim claim{"frames-" + density,
              fmt::format("{}-{}% fewer frames than probabilistic RLNC on {} networks", least, most,
                          density),
              "% fewer frames", fmt::format("It holds where the saving is at least {}%.", least)};
  for (const auto& point : evaluation.series(density + "-nodes").points) {
    for (const char* rival : {"rlnc-d", "rlnc-g"}) {
      claim.findings.push_back(
          compare(outcomes, point.second, rival, frames_saved, least, HUGE_VAL));
    }
  }
  return claim;
}

Claim costs_like_codeb(const Evaluation& evaluation, const Outcomes& outcomes) {
  constexpr double close = 10;
  Claim claim{"frames-codeb", "A cost close to CodeB's", "% fewer frames",
              fmt::format("The paper gives no figure; close is taken as within {}%.", close)};
  for (const char* series : {"sparse-nodes", "dense-nodes"}) {
    for (const auto& point : evaluation.series(series).points) {
      claim.findings.push_back(
          compare(outcomes, point.second, "codeb", frames_saved, -close, close));
    }
  }
  return claim;
}

Claim delivers_best(const Outcomes& outcomes) {
  Claim claim{"delivery", "The best delivery, except against rlnc-g at the highest speeds",
              "points ahead",
              "It holds where paper is ahead, and on sparse-fast where rlnc-g is ahead."};
  for (const std::string setup :
       {"sparse", "dense", "sparse-moving", "sparse-fast", "sparse-quiet", "sparse-busy"}) {
    for (const std::string rival : {"rlnc-d", "rlnc-g", "codeb"}) {
      const bool is_exception = setup == "sparse-fast" && rival == "rlnc-g";
      claim.findings.push_back(compare(outcomes, setup, rival, delivery_lead,
                                       is_exception ? -HUGE_VAL : 0, is_exception ? 0 : HUGE_VAL));
    }
  }
  return claim;
}

Claim loses_nothing(const Outcomes& outcomes) {
  Claim claim{"lossless", "No loss on a lossless network", "% lost",
              "Still nodes on the sim medium. One lost message refutes it."};
  for (const char* algorithm : {"paper", "paper-innovative", "pdp"}) {
    const SummaryRow& row = outcomes.of("lossless", algorithm);
    const Estimate delivered = row.estimate_of("delivered");
    const bool is_whole = row.total(&RunResult::pairs_delivered) == row.total(&RunResult::pairs);
    claim.findings.push_back({"lossless",
                              algorithm,
                              {100 * (1 - delivered.mean), 100 * delivered.ci95},
                              is_whole ? Verdict::holds : Verdict::fails});
  }
  return claim;
}

}  // namespace

std::string_view verdict_text(Verdict verdict) {
  if (verdict == Verdict::open) return "undecided";
  return verdict == Verdict::holds ? "holds" : "does not hold";
}

Verdict judge(const Estimate& estimate, double least, double most) {
  const double low = estimate.mean - estimate.ci95;
  const double high = estimate.mean + estimate.ci95;
  if (low >= least && high <= most) return Verdict::holds;
  return high < least || low > most ? Verdict::fails : Verdict::open;
}

std::vector<Claim> check_claims(const Evaluation& evaluation, const Outcomes& outcomes) {
  return {saves_frames(evaluation, outcomes, "sparse", 17, 38),
          saves_frames(evaluation, outcomes, "dense", 19, 56),
          costs_like_codeb(evaluation, outcomes), delivers_best(outcomes), loses_nothing(outcomes)};
}

}  // namespace rldp::lab
