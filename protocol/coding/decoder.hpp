#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "protocol/base/bytes.hpp"
#include "protocol/coding/kernel.hpp"

namespace rldp {

/// Linear equations over unknown packets, one for each column, kept in reduced row echelon form so
/// that a packet is known as soon as its own row resolves. Coefficient lists and payloads may
/// differ in length: each counts as padded with zeros.
class Decoder {
 public:
  using Column = std::size_t;
  static constexpr std::size_t max_columns = 256;

  Decoder() = default;
  explicit Decoder(const field::Kernel& kernel) : kernel_(&kernel) {}

  /// Takes an equation. Returns whether it was innovative, that is, raised the rank.
  bool add(ByteView coefficients, ByteView payload);

  /// Gives each solved column once, the lowest first.
  std::optional<Column> poll_solved() {
    const Column column = take_solved();
    return column == max_columns ? std::nullopt : std::optional(column);
  }

  std::size_t rank() const { return rows_.size(); }
  /// Whether a row leads with this column. One more equation is needed for each that has none.
  bool has_pivot(Column column) const;
  /// The row that leads with this column. Both views end with the next change. The payload is as
  /// long as the longest that was mixed into it.
  ByteView coefficients(Column pivot) const;
  ByteView payload(Column pivot) const;

  /// Sums weights[c] times the row that leads with column c, in one pass. Weights of 0, and those
  /// of columns without a pivot, add nothing. The outputs are resized.
  void recode(ByteView weights, Bytes& coefficients, Bytes& payload) const;

  /// Frees a column for another packet, at the cost of the one equation (if any) that it takes to
  /// remove the column from the rest.
  void forget(Column column);

 private:
  struct alignas(field::max_block_bytes) Block {
    Block() {}  // Not zeroed: a row is written whole before it is read.
    std::uint8_t bytes[field::max_block_bytes];
  };
  struct Row {
    std::uint32_t payload_bytes;
    std::uint8_t pivot;
    /// A column that the row was last seen to depend on: its pivot once it is solved. While that
    /// coefficient is not 0, the rest need no look.
    std::uint8_t witness;
  };
  static constexpr std::uint16_t no_row = max_columns;

  /// One for each row, in their order, and one for a row that is being added.
  using Weights = std::array<std::uint8_t, max_columns + 1>;

  std::size_t in_whole_blocks(std::size_t bytes) const;
  std::uint8_t* row_data(std::size_t row) const;
  void make_room(std::size_t columns, std::size_t payload_bytes);
  void widen(std::size_t columns, std::size_t payload_bytes);
  void weigh_rows(const std::uint8_t* by_column, Weights& weights) const;
  std::uint32_t longest_payload(const Weights& weights) const;
  void scale(std::uint8_t* data, std::uint8_t factor, std::size_t length) const;
  void clear_column(Column column);
  void find_witness(std::size_t row);
  Column take_solved();
  void move_to_back(std::size_t row);

  const field::Kernel* kernel_ = field::supported_kernels().front();
  /// The rows in no order, `stride_` bytes each: coefficients, then payload, each padded
  /// with zeros to whole blocks, so that one pass of a kernel covers both.
  std::vector<Block> blocks_;
  std::size_t payload_offset_ = 0;
  std::size_t stride_ = 0;
  std::vector<Row> rows_;
  bool lengths_differ_ = false;
  std::vector<std::uint16_t> row_of_column_;
  /// A bit for each solved column that is yet to be polled.
  std::array<std::uint64_t, max_columns / 64> solved_{};
};

}  // namespace rldp
