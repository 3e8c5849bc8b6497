#include "emulation/research/rivals/rivals.hpp"

#include <array>
#include <charconv>
#include <stdexcept>

#include "emulation/research/rivals/codeb.hpp"
#include "emulation/research/rivals/probabilistic_rlnc.hpp"
#include "protocol/algorithms/paper.hpp"
#include "protocol/algorithms/uncoded.hpp"

namespace rldp::lab {
namespace {

/// Each node repeats each message with a fixed probability.
class Gossip : public Flood {
 public:
  Gossip(const Context& context, double probability) : Flood(context), probability_(probability) {}

 private:
  std::size_t competitors(const wire::Row& row, Time now) override {
    return context().random.chance(probability_) ? Flood::competitors(row, now) : 0;
  }

  double probability_;
};

/// The paper's protocol under its Definition 1: a named relay answers every innovative frame.
class PaperInnovative : public Paper {
 public:
  using Paper::Paper;

 private:
  bool takes_duty(Generation& /*generation*/, StreamId /*trigger*/) override { return true; }
};

template <typename Made, typename... Arguments>
AlgorithmFactory factory_of(const Arguments&... arguments) {
  return [=](const Context& context) { return std::make_unique<Made>(context, arguments...); };
}

constexpr Knob forwarding_knob{"k, the numerator of the forwarding factor", 2, 20};

constexpr auto all_rivals = std::to_array<Rival>({
    {"gossip", false, Knob{"the probability of repeating", 0.6, 1},
     [](double probability) { return factory_of<Gossip>(probability); }},
    {"paper-innovative", false, std::nullopt, [](double) { return factory_of<PaperInnovative>(); }},
    {"rlnc-d", true, forwarding_knob,
     [](double k) { return factory_of<ProbabilisticRlnc>(k, nullptr); }},
    {"rlnc-g", true, forwarding_knob,
     [](double k) {
       return factory_of<ProbabilisticRlnc>(k, std::make_shared<GenerationOracle>());
     }},
    {"codeb", true, Knob{"the seconds that a relay waits for a packet to code with", 0.2, 2},
     [](double seconds) { return factory_of<CodeB>(from_seconds(seconds)); }},
});

double read_setting(const Rival& rival, std::string_view text) {
  const std::string name(rival.name);
  if (!rival.knob) throw std::runtime_error(name + " takes no setting; leave out the ':'");
  double setting = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), setting);
  if (error == std::errc{} && end == text.data() + text.size() && setting >= 0 &&
      setting <= rival.knob->most) {
    return setting;
  }
  throw std::runtime_error("the setting after '" + name + ":' is " +
                           std::string(rival.knob->meaning) + "; give a number from 0 to " +
                           std::to_string(static_cast<int>(rival.knob->most)));
}

}  // namespace

std::span<const Rival> rivals() {
  return all_rivals;
}

std::optional<AlgorithmFactory> find_rival(std::string_view name) {
  const std::size_t colon = name.find(':');
  for (const Rival& rival : all_rivals) {
    if (rival.name != name.substr(0, colon)) continue;
    if (colon == std::string_view::npos) return rival.make(rival.knob.value_or(Knob{}).usual);
    return rival.make(read_setting(rival, name.substr(colon + 1)));
  }
  return std::nullopt;
}

}  // namespace rldp::lab
