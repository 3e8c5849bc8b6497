#pragma once

#include "emulation/research/paper/evaluation.hpp"

namespace rldp::lab {

/// `open` means that the interval reaches to both sides of the claim.
enum class Verdict : std::uint8_t { holds, fails, open };

std::string_view verdict_text(Verdict verdict);

/// Whether the true value lies from `least` to `most`, as far as the estimate tells.
Verdict judge(const Estimate& estimate, double least, double most);

/// One of the paper's claims in one setup.
struct Judgement {
  std::string setup;
  std::string against;
  /// In the claim's unit.
  Estimate figure;
  Verdict verdict = Verdict::open;
};

struct Claim {
  /// Fit for a file name.
  std::string name;
  std::string statement;
  /// What the figures are, and the bounds that they are judged by.
  std::string unit;
  std::string test;
  std::vector<Judgement> findings;
};

/// Comparisons are made seed by seed, on the same layout and traffic, which narrows the intervals.
std::vector<Claim> check_claims(const Evaluation& evaluation, const Outcomes& outcomes);

}  // namespace rldp::lab
