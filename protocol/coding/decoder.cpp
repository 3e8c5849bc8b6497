#include "protocol/coding/decoder.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <boost/endian/conversion.hpp>
#include <cassert>
#include <cstring>

#include "protocol/coding/field.hpp"

namespace rldp {
namespace {

constexpr std::size_t most_rows_ahead = 32;

void copy_padded(ByteView from, std::uint8_t* to, std::size_t length) {
  std::fill(std::copy(from.begin(), from.end(), to), to + length, 0);
}

// Coefficients are searched a word at a time, which their padding allows.
constexpr std::size_t word_bytes = 8;

std::uint64_t word_at(const std::uint8_t* bytes) {
  return boost::endian::load_little_u64(bytes);
}

std::optional<std::uint8_t> first_nonzero(const std::uint8_t* bytes, std::size_t length) {
  for (std::size_t at = 0; at < length; at += word_bytes) {
    if (const std::uint64_t word = word_at(bytes + at)) {
      return static_cast<std::uint8_t>(at + static_cast<unsigned>(std::countr_zero(word)) / 8);
    }
  }
  return std::nullopt;
}

/// There is one.
std::uint8_t last_nonzero(const std::uint8_t* bytes, std::size_t length) {
  length = (length + word_bytes - 1) / word_bytes * word_bytes;
  while (word_at(bytes + length - word_bytes) == 0) length -= word_bytes;
  const int zero_bits = std::countl_zero(word_at(bytes + length - word_bytes));
  return static_cast<std::uint8_t>(length - 1 - static_cast<unsigned>(zero_bits) / 8);
}

constexpr std::uint64_t bit_of(std::size_t column) {
  return std::uint64_t{1} << column % 64;
}

}  // namespace

inline std::size_t Decoder::in_whole_blocks(std::size_t bytes) const {
  return (bytes + kernel_->block_bytes - 1) & ~(kernel_->block_bytes - 1);
}

inline std::uint8_t* Decoder::row_data(std::size_t row) const {
  return reinterpret_cast<std::uint8_t*>(const_cast<Block*>(blocks_.data())) + row * stride_;
}

/// Keeps a spare row after the others, wide enough for this equation.
inline void Decoder::make_room(std::size_t columns, std::size_t payload_bytes) {
  if (columns > row_of_column_.size()) row_of_column_.resize(columns, no_row);
  if (columns > payload_offset_ || payload_offset_ + payload_bytes > stride_ ||
      (rank() + 1) * stride_ > blocks_.size() * sizeof(Block)) {
    widen(columns, payload_bytes);
  }
}

void Decoder::widen(std::size_t columns, std::size_t payload_bytes) {
  const std::size_t old_payload_room = stride_ - payload_offset_;
  const std::size_t offset = std::max(payload_offset_, in_whole_blocks(columns));
  const std::size_t stride = offset + std::max(old_payload_room, in_whole_blocks(payload_bytes));
  // Expect a row for each column, but do not let one wide row claim room for hundreds.
  const std::size_t rows =
      std::max(rank() + rank() / 2 + 2, std::min(row_of_column_.size() + 1, most_rows_ahead));
  rows_.reserve(rows);
  std::vector<Block> wider((rows * stride + sizeof(Block) - 1) / sizeof(Block));
  for (std::size_t row = 0; row < rank(); ++row) {
    std::uint8_t* to = reinterpret_cast<std::uint8_t*>(wider.data()) + row * stride;
    copy_padded({row_data(row), payload_offset_}, to, offset);
    copy_padded({row_data(row) + payload_offset_, old_payload_room}, to + offset, stride - offset);
  }
  blocks_ = std::move(wider);
  payload_offset_ = offset;
  stride_ = stride;
}

/// Gives each row the weight of its pivot.
inline void Decoder::weigh_rows(const std::uint8_t* by_column, Weights& weights) const {
  std::uint8_t* weight = weights.data();
#pragma GCC unroll 2
  for (const Row& row : rows_) *weight++ = by_column[row.pivot];
}

/// Among the rows whose weight is not 0.
inline std::uint32_t Decoder::longest_payload(const Weights& weights) const {
  std::uint32_t longest = 0;
  for (std::size_t row = 0; row < rank(); ++row) {
    if (weights[row] == 0) continue;
    longest = std::max(longest, rows_[row].payload_bytes);
    if (!lengths_differ_) break;
  }
  return longest;
}

inline void Decoder::scale(std::uint8_t* data, std::uint8_t factor, std::size_t length) const {
  if (factor != 1) kernel_->combine(data, {data, 0, &factor, 1}, length);
}

bool Decoder::add(ByteView coefficients, ByteView payload) {
  assert(coefficients.size() <= max_columns);
  // Most rows that a node hears are redundant because it has solved every column.
  if (rank() == row_of_column_.size() && coefficients.size() <= rank()) return false;
  make_room(coefficients.size(), payload.size());

  const std::size_t added = rank();
  std::uint8_t* data = row_data(added);
  copy_padded(coefficients, data, payload_offset_);
  copy_padded(payload, data + payload_offset_, stride_ - payload_offset_);

  // In reduced form each held row is subtracted by the new one's own coefficient at its pivot, so
  // all go at once.
  Weights weights;
  weigh_rows(data, weights);
  weights[added] = 1;
  const auto payload_bytes =
      std::max(static_cast<std::uint32_t>(payload.size()), longest_payload(weights));
  const std::size_t length = payload_offset_ + in_whole_blocks(payload_bytes);
  kernel_->combine(data, {row_data(0), stride_, weights.data(), added + 1}, length);
  const auto lead = first_nonzero(data, row_of_column_.size());
  if (!lead) return false;
  const std::uint8_t pivot = *lead;

  if (added != 0 && payload_bytes != rows_[0].payload_bytes) lengths_differ_ = true;
  rows_.push_back({payload_bytes, pivot, pivot});
  row_of_column_[pivot] = static_cast<std::uint16_t>(added);
  find_witness(added);
  scale(data, field::inverse(data[pivot]), length);
  clear_column(pivot);
  return true;
}

/// Subtracts the last row, whose coefficient in the column is 1, from the others that have it.
void Decoder::clear_column(Column column) {
  const std::size_t stride = stride_;
  const std::span others(rows_.data(), rank() - 1);
  const std::uint32_t payload_bytes = rows_.back().payload_bytes;
  std::uint8_t* const first = row_data(0);
  Weights weights;
#pragma GCC unroll 2
  for (std::size_t row = 0; row < others.size(); ++row) weights[row] = first[row * stride + column];
  for (std::size_t row = 0; lengths_differ_ && row < others.size(); ++row) {
    if (weights[row] == 0) continue;
    others[row].payload_bytes = std::max(others[row].payload_bytes, payload_bytes);
  }
  kernel_->spread(row_data(others.size()), {first, stride, weights.data(), others.size()},
                  payload_offset_ + in_whole_blocks(payload_bytes));
  const std::uint8_t* data = first;
  for (const Row& row : others) {
    if (data[row.witness] == 0) find_witness(static_cast<std::size_t>(&row - others.data()));
    data += stride;
  }
}

void Decoder::find_witness(std::size_t row) {
  const std::uint8_t last = last_nonzero(row_data(row), row_of_column_.size());
  rows_[row].witness = last;
  if (last == rows_[row].pivot) solved_[last / 64U] |= bit_of(last);
}

/// Gives max_columns if there is none.
Decoder::Column Decoder::take_solved() {
  Column first = 0;
  for (std::uint64_t& bits : solved_) {
    if (bits != 0) {
      const Column column = first + static_cast<Column>(std::countr_zero(bits));
      bits &= bits - 1;
      return column;
    }
    first += 64;
  }
  return max_columns;
}

bool Decoder::has_pivot(Column column) const {
  return column < row_of_column_.size() && row_of_column_[column] != no_row;
}

ByteView Decoder::coefficients(Column pivot) const {
  assert(has_pivot(pivot));
  return {row_data(row_of_column_[pivot]), row_of_column_.size()};
}

ByteView Decoder::payload(Column pivot) const {
  assert(has_pivot(pivot));
  const std::size_t row = row_of_column_[pivot];
  return {row_data(row) + payload_offset_, rows_[row].payload_bytes};
}

void Decoder::recode(ByteView weights, Bytes& coefficients, Bytes& payload) const {
  const std::size_t columns = row_of_column_.size();
  std::array<std::uint8_t, max_columns> padded;
  copy_padded(weights.first(std::min(weights.size(), columns)), padded.data(), columns);
  Weights row_weights;
  weigh_rows(padded.data(), row_weights);
  const auto sum_into = [&](Bytes& sum, std::size_t offset, std::size_t length) {
    sum.resize(in_whole_blocks(length));
    kernel_->combine(sum.data(), {row_data(0) + offset, stride_, row_weights.data(), rank()},
                     sum.size());
    sum.resize(length);
  };
  sum_into(coefficients, 0, columns);
  sum_into(payload, payload_offset_, longest_payload(row_weights));
}

void Decoder::forget(Column column) {
  if (column >= row_of_column_.size()) return;
  solved_[column / 64] &= ~bit_of(column);
  // Of the rows that have the column, the one that leads last can be subtracted from the others
  // without changing what they lead with.
  for (Column pivot = column + 1; pivot-- > 0;) {
    if (!has_pivot(pivot) || coefficients(pivot)[column] == 0) continue;
    move_to_back(row_of_column_[pivot]);
    if (pivot != column) {
      std::uint8_t* data = row_data(rank() - 1);
      scale(data, field::inverse(data[column]), stride_);
      clear_column(column);
    }
    row_of_column_[pivot] = no_row;
    rows_.pop_back();
    if (rows_.empty()) *this = Decoder(*kernel_);
    return;
  }
}

void Decoder::move_to_back(std::size_t row) {
  const std::size_t last = rank() - 1;
  if (row == last) return;
  std::swap_ranges(row_data(row), row_data(row + 1), row_data(last));
  std::swap(row_of_column_[rows_[row].pivot], row_of_column_[rows_[last].pivot]);
  std::swap(rows_[row], rows_[last]);
}

}  // namespace rldp
