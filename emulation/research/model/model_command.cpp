#include "emulation/research/model/model_command.hpp"

#include <fmt/format.h>

#include <numeric>

#include "emulation/research/model/distances.hpp"
#include "emulation/research/model/monte_carlo.hpp"
#include "emulation/results/report/write_up.hpp"

namespace rldp::lab {
namespace {

constexpr std::size_t most_plotted_neighbors = 16;

std::string chance_text(double chance) {
  return fmt::format("{:.4f}", chance);
}

/// Sets each formula's value beside the sampled one, and counts those that chance cannot explain.
class FormulaCheck {
 public:
  explicit FormulaCheck(const ModelOptions& options)
      : trials_(options.trials), random_(seed_from(options.seed)) {}

  SampledCase sample(const ModelCase& model) { return sample_case(model, trials_, random_); }

  std::string beside(double formula, double sampled) {
    const bool is_near = agrees(sampled, formula, trials_);
    ++checked;
    failed += is_near ? 0 : 1;
    return chance_text(sampled) + (is_near ? "" : " DIFFERS");
  }

  std::size_t checked = 0;
  std::size_t failed = 0;

 private:
  std::size_t trials_;
  Random random_;
};

void add_distributions(WriteUp& write_up, const ModelCase& model, FormulaCheck& check) {
  const SampledCase sampled = check.sample(model);
  const Distribution formula = copies(model);
  const Distribution printed = copies_as_printed(model);
  write_up.heading("Copies of a message that a node receives");
  write_up.paragraph(fmt::format(
      "{} neighbours forward with probability {}, links lose {}, and phi is {}. As printed, the "
      "paper's equation 2 lacks its binomial coefficient and sums to {:.4f}.",
      model.neighbors, model.forwarding, model.loss, model.extinction,
      std::accumulate(printed.begin(), printed.end(), 0.0)));
  Table copy_table{{"copies", "formula", "sampled", "as printed"}, {}, 0};
  for (std::size_t count = 0; count < formula.size(); ++count) {
    copy_table.rows.push_back({std::to_string(count), chance_text(formula[count]),
                               check.beside(formula[count], sampled.copies[count]),
                               chance_text(printed[count])});
  }
  write_up.table("copies", copy_table);

  write_up.heading(fmt::format("Rank at the end of a generation of {}", model.generation));
  const Distribution ranks = rank_after(model, model.generation);
  Table rank_table{{"rank", "Markov chain", "sampled"}, {}, 0};
  for (std::size_t rank = ranks.size(); rank-- > 0;) {
    if (ranks[rank] < 5e-5 && sampled.final_rank[rank] == 0) continue;
    rank_table.rows.push_back({std::to_string(rank), chance_text(ranks[rank]),
                               check.beside(ranks[rank], sampled.final_rank[rank])});
  }
  write_up.table("ranks", rank_table);
}

Series by_neighbors(std::string label, ModelCase model, double (*delivery)(const ModelCase&)) {
  Series series{std::move(label)};
  for (model.neighbors = 1; model.neighbors <= most_plotted_neighbors; ++model.neighbors) {
    series.points.push_back({static_cast<double>(model.neighbors), 100 * delivery(model)});
  }
  return series;
}

void add_delivery_plots(WriteUp& write_up, ModelCase model) {
  Plot plot{.x_label = "Neighbours", .y_label = "Delivered (%)", .y_min = 0, .y_max = 100};
  plot.title = fmt::format("RLNC under gossip (phi {}, loss {})", model.extinction, model.loss);
  for (const double forwarding : {1.0, 0.8, 0.6, 0.4, 0.2}) {
    model.forwarding = forwarding;
    plot.series.push_back(by_neighbors(fmt::format("omega {}", forwarding), model, rlnc_delivery));
  }
  write_up.plot("gossip", plot);

  plot.title = fmt::format("RLNC against XOR under flooding (loss {})", model.loss);
  plot.series.clear();
  model.forwarding = 1;
  for (const double extinction : {model.extinction, (1 + 2 * model.extinction) / 4}) {
    model.extinction = extinction;
    const std::string phi = fmt::format(", phi {:.3g}", extinction);
    plot.series.push_back(by_neighbors("RLNC" + phi, model, rlnc_delivery));
    plot.series.push_back(by_neighbors("XOR" + phi, model, xor_delivery));
  }
  write_up.plot("flooding", plot);
}

void add_delivery(WriteUp& write_up, const ModelCase& given, FormulaCheck& check) {
  write_up.heading("Delivery of RLNC against XOR coding");
  write_up.paragraph(
      "The RLNC column is exact for the chain. The paper's equation 5, as printed, takes a full "
      "rank at different times for independent events, which overstates delivery where frames "
      "are scarce.");
  Table table{
      {"omega", "neighbours", "XOR", "XOR sampled", "RLNC", "RLNC sampled", "as printed"}, {}, 0};
  std::vector<double> forwardings{1};
  if (given.forwarding != 1) forwardings.push_back(given.forwarding);
  ModelCase model = given;
  for (const double forwarding : forwardings) {
    for (const std::size_t neighbors : {1U, 2U, 3U, 4U, 6U, 8U, 12U}) {
      model.forwarding = forwarding;
      model.neighbors = neighbors;
      const SampledCase sampled = check.sample(model);
      const double by_xor = xor_delivery(model);
      const double by_rlnc = rlnc_delivery(model);
      table.rows.push_back({fmt::format("{}", forwarding), std::to_string(neighbors),
                            chance_text(by_xor), check.beside(by_xor, sampled.xor_delivery),
                            chance_text(by_rlnc), check.beside(by_rlnc, sampled.rlnc_delivery),
                            chance_text(rlnc_delivery_as_printed(model))});
    }
  }
  write_up.table("delivery", table);
  add_delivery_plots(write_up, given);
}

void add_distances(WriteUp& write_up, const ModelOptions& options) {
  const auto cells = distance_table(options.graphs, options.seed);
  const DistanceCell& largest = largest_distance(cells);
  write_up.heading("Total variation distance between the formula and random geometric graphs");
  write_up.paragraph(fmt::format(
      "In hundredths, over {} graphs of 100 nodes for each side (in radio ranges), by the hops H "
      "from the source. The largest is {:.2f} ±{:.2f}, from {} samples (side {}, {} neighbours, "
      "omega {}, H={}); the paper's is 5.20. Few samples overstate a distance.",
      options.graphs, 100 * largest.distance, 100 * largest.ci95, largest.samples, largest.side,
      largest.neighbors, largest.forwarding, largest.hops));
  for (auto cell = cells.begin(); cell != cells.end();) {
    const std::size_t side = cell->side;
    const std::size_t first_hops = cell->hops;
    Table table{{"side", "neighbours", "omega"}, {}, 0};
    for (; cell != cells.end() && cell->side == side; ++cell) {
      if (cell->hops == first_hops) {
        table.rows.push_back({std::to_string(side), std::to_string(cell->neighbors),
                              fmt::format("{}", cell->forwarding)});
      }
      if (table.rows.size() == 1) table.headings.push_back(fmt::format("H={}", cell->hops));
      table.rows.back().push_back(cell->samples > 0 ? fmt::format("{:.2f}", 100 * cell->distance)
                                                    : "-");
    }
    write_up.table(fmt::format("distances-{}", side), table);
  }
}

}  // namespace

int model_command(const ModelOptions& options) {
  WriteUp write_up("The paper's analysis", options.folder);
  FormulaCheck check(options);
  add_distributions(write_up, options.model, check);
  add_delivery(write_up, options.model, check);
  add_distances(write_up, options);
  write_up.heading("Check");
  write_up.paragraph(fmt::format(
      "{} of {} values agree with a Monte Carlo run of {} generations through the shipped decoder.",
      check.checked - check.failed, check.checked, options.trials));
  write_up.finish("model.html");
  return check.failed == 0 ? 0 : 1;
}

}  // namespace rldp::lab
