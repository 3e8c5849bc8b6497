#include "protocol/reliable/equations.hpp"

#include <algorithm>

namespace rldp::reliable {
namespace {
constexpr Duration unknown_lifetime = std::chrono::seconds(3);
}

bool Equations::add(std::span<const wire::Member> members, ByteView payload, Time now) {
  const auto newcomers = static_cast<std::size_t>(std::count_if(
      members.begin(), members.end(), [&](const auto& member) { return !involves(member.id); }));
  if (columns_.size() + newcomers > Decoder::max_columns) return false;
  Bytes coefficients;
  for (const wire::Member& member : members) {
    const Decoder::Column column = lend_column(member, now);
    coefficients.resize(std::max(coefficients.size(), column + 1));
    coefficients[column] ^= member.coefficient;
  }
  return decoder_.add(coefficients, payload);
}

Decoder::Column Equations::lend_column(const wire::Member& member, Time now) {
  if (const auto found = columns_.find(member.id); found != columns_.end()) return found->second;
  const auto column = static_cast<Decoder::Column>(
      std::find_if(unknowns_.begin(), unknowns_.end(),
                   [](const Unknown& unknown) { return unknown.since == never; }) -
      unknowns_.begin());
  if (column == unknowns_.size()) unknowns_.emplace_back();
  unknowns_[column] = {member.id, now - member.age, member.options, now};
  columns_.emplace(member.id, column);
  return column;
}

void Equations::free_column(Decoder::Column column) {
  decoder_.forget(column);
  columns_.erase(unknowns_[column].id);
  unknowns_[column].since = never;
}

std::optional<Equations::Solved> Equations::poll_solved() {
  const auto column = decoder_.poll_solved();
  if (!column) return std::nullopt;
  Solved solved{unknowns_[*column].id, unknowns_[*column].born, unknowns_[*column].options,
                to_bytes(decoder_.payload(*column))};
  free_column(*column);
  return solved;
}

bool Equations::has_row_for(PacketId id) const {
  const auto found = columns_.find(id);
  return found != columns_.end() && decoder_.has_pivot(found->second);
}

std::size_t Equations::rows_for(StreamId stream) const {
  return static_cast<std::size_t>(
      std::count_if(columns_.begin(), columns_.end(), [&](const auto& entry) {
        return entry.first.stream == stream && decoder_.has_pivot(entry.second);
      }));
}

void Equations::expire(Time now) {
  for (Decoder::Column column = 0; column < unknowns_.size(); ++column) {
    if (unknowns_[column].since < now - unknown_lifetime) free_column(column);
  }
  if (columns_.empty()) clear();
}

}  // namespace rldp::reliable
