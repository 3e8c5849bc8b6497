#include "protocol/algorithms/generations.hpp"

#include <algorithm>
#include <array>

namespace rldp {
namespace {

constexpr std::array<std::size_t, wire::size_class_count> size_class_limits{96, 192, 384, 768,
                                                                            wire::max_packet_bytes};
/// Longer than a relay duty may wait, so that a late frame cannot start a second wave.
constexpr Duration generation_lifetime = std::chrono::seconds(8);
constexpr std::size_t max_generations = 2048;
/// Bounds the decoders' memory, at about 2 kB a row.
constexpr std::size_t max_rows_held = 16384;

using Columns = std::bitset<Decoder::max_columns>;

Columns support_of(ByteView coefficients) {
  Columns support;
  for (std::size_t column = 0; column < coefficients.size(); ++column) {
    support[column] = coefficients[column] != 0;
  }
  return support;
}

/// Weights for every row, unless sources that sent at once have overfilled the generation. Then
/// for as many rows as keep the mix to its size, starting with one that holds the trigger.
Bytes draw_weights(const Generation& generation, Decoder::Column trigger, Random& random) {
  const Decoder& decoder = generation.decoder;
  const std::size_t columns = generation.members.size();
  Bytes weights(columns);
  if (columns <= generation_size) {
    for (std::uint8_t& weight : weights) weight = random.coefficient();
    return weights;
  }
  Columns mixed;
  for (const bool seeking_trigger : {true, false}) {
    for (std::size_t step = 0; step < columns; ++step) {
      const std::size_t pivot = (trigger + columns - step) % columns;
      if (!decoder.has_pivot(pivot)) continue;
      const Columns wider = mixed | support_of(decoder.coefficients(pivot));
      if (seeking_trigger ? !wider[trigger] : wider.count() > generation_size) continue;
      mixed = wider;
      weights[pivot] = random.coefficient();
      if (seeking_trigger) break;
    }
  }
  return weights;
}

}  // namespace

std::uint8_t size_class_of(std::size_t packet_bytes) {
  return static_cast<std::uint8_t>(
      std::lower_bound(size_class_limits.begin(), size_class_limits.end(), packet_bytes) -
      size_class_limits.begin());
}

std::optional<Decoder::Column> Generation::column_of(StreamId stream) const {
  const auto found = std::find(members.begin(), members.end(), stream);
  if (found == members.end()) return std::nullopt;
  return static_cast<Decoder::Column>(found - members.begin());
}

Generation* Generations::find(Key key) {
  const auto found = generations_.find(key);
  return found == generations_.end() ? nullptr : &found->second;
}

Generation& Generations::open(Key key, Time now) {
  if (generations_.size() >= max_generations && !generations_.contains(key)) expire(now);
  Generation& generation = generations_[key];
  generation.last_active = now;
  return generation;
}

void Generations::add_own(Key key, const OwnPacket& packet, Time now) {
  Generation& generation = open(key, now);
  generation.relayed.set(generation.members.size());
  generation.members.push_back(packet.id.stream);
  if (!packet.options.is_default()) generation.arrivals[packet.id.stream] = {now, packet.options};
  Bytes coefficients(generation.members.size());
  coefficients.back() = 1;
  generation.decoder.add(coefficients, packet.bytes);
  deliver_solved(generation, context_.self, now);
}

Generation* Generations::absorb(const wire::GenerationRow& row, ShortId from, Time now) {
  Generation& generation = open(row.generation, now);
  Bytes coefficients(generation.members.size());
  for (const wire::Term& term : row.terms) {
    const Decoder::Column column = generation.column_of(term.stream).value_or(coefficients.size());
    if (column == Decoder::max_columns) {
      ++context_.stats.dropped_over_limit;
      return nullptr;
    }
    if (column == coefficients.size()) {
      generation.members.push_back(term.stream);
      coefficients.push_back(0);
    }
    coefficients[column] = term.coefficient;
    if (!term.options.is_default()) {
      generation.arrivals.try_emplace(term.stream, Arrival{now - term.age, term.options, from});
    }
  }
  if (!generation.decoder.add(coefficients, row.payload)) {
    ++context_.stats.rows_redundant;
    return nullptr;
  }
  ++context_.stats.rows_innovative;
  if (deliver_solved(generation, from, now)) return &generation;
  // A wrong row has spoilt the rest, and recoding them would spread it.
  generations_.erase(row.generation);
  return nullptr;
}

bool Generations::deliver_solved(Generation& generation, ShortId from, Time now) {
  while (const auto column = generation.decoder.poll_solved()) {
    const auto packet = wire::parse_packet(generation.decoder.payload(*column));
    if (!packet) {
      ++context_.stats.dropped_failed_check;
      return false;
    }
    ++generation.decoded;
    const auto known = generation.arrivals.find(generation.members[*column]);
    context_.inbox.accept(
        *packet, known != generation.arrivals.end() ? known->second : Arrival{now, {}, from}, now);
  }
  return true;
}

std::optional<wire::GenerationRow> Generations::recode(Key key, StreamId trigger, Time now) {
  const Generation* generation = find(key);
  if (generation == nullptr) return std::nullopt;
  const auto& arrivals = generation->arrivals;
  if (const auto known = arrivals.find(trigger);
      known != arrivals.end() && known->second.options.expiry(known->second.born) <= now &&
      !context_.neighborhood.is_mixed(now)) {
    ++context_.stats.rows_expired;
    return std::nullopt;
  }
  const Decoder::Column trigger_column = generation->column_of(trigger).value_or(0);
  wire::GenerationRow row{.generation = key, .trigger = trigger};
  Bytes coefficients;
  generation->decoder.recode(draw_weights(*generation, trigger_column, context_.random),
                             coefficients, row.payload);
  for (std::size_t column = 0; column < coefficients.size(); ++column) {
    if (coefficients[column] == 0) continue;
    wire::Term& term =
        row.terms.emplace_back(wire::Term{generation->members[column], coefficients[column]});
    if (const auto known = arrivals.find(term.stream); known != arrivals.end()) {
      term.age = now - known->second.born;
      term.options = known->second.options;
    }
  }
  return row;
}

/// Also drops the stalest until an eighth of each bound is free.
void Generations::expire(Time now) {
  std::vector<std::pair<Time, Key>> newest_first;
  newest_first.reserve(generations_.size());
  for (const auto& [key, held] : generations_) newest_first.emplace_back(held.last_active, key);
  std::sort(newest_first.rbegin(), newest_first.rend());
  std::size_t count = 0;
  std::size_t rows = 0;
  for (const auto& [last_active, key] : newest_first) {
    rows += generations_[key].decoder.rank();
    if (++count > max_generations * 7 / 8 || rows > context_.memory.scaled(max_rows_held) * 7 / 8 ||
        now - last_active > generation_lifetime) {
      generations_.erase(key);
    }
  }
}

std::vector<GenerationReport> Generations::report() const {
  std::vector<GenerationReport> reports;
  reports.reserve(generations_.size());
  for (const auto& [key, generation] : generations_) {
    reports.push_back({static_cast<std::uint64_t>(key.id),
                       "up to " + std::to_string(size_class_limits.at(key.size_class)) + " bytes",
                       generation.members.size(), generation.decoder.rank(), generation.decoded,
                       generation.last_active});
  }
  return reports;
}

}  // namespace rldp
