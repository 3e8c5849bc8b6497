#include <gtest/gtest.h>
#include <isa-l/erasure_code.h>

#include "tests/coding/reference.hpp"

namespace rldp {
namespace {

TEST(Kernels, AgreeWithIsalAtOddLengthsAndAlignments) {
  constexpr int count = 7;
  std::mt19937 random(4);
  for (const field::Kernel* kernel : reference::kernels_under_test()) {
    for (std::size_t length = 1; length < 1500; length += length < 70 ? 1 : 101) {
      const std::size_t padded = length + (0 - length) % kernel->block_bytes;
      Bytes weights = reference::random_bytes(random, count);
      Bytes bytes = reference::random_bytes(random, count * length + kernel->block_bytes);
      std::vector<std::uint8_t*> rows;
      Bytes row_by_row(length);
      for (const std::uint8_t weight : weights) {
        rows.push_back(&bytes[rows.size() * length]);
        kernel->multiply_add(row_by_row.data(), rows.back(), length, weight);
      }
      Bytes fused(padded);
      kernel->combine(fused.data(), {bytes.data(), length, weights.data(), count}, padded);
      fused.resize(length);

      Bytes isal_tables(32 * weights.size());
      Bytes expected(length);
      std::uint8_t* output = expected.data();
      ec_init_tables(count, 1, weights.data(), isal_tables.data());
      ec_encode_data(static_cast<int>(length), count, 1, isal_tables.data(), rows.data(), &output);
      ASSERT_EQ(row_by_row, expected) << kernel->name << " at length " << length;
      ASSERT_EQ(fused, expected) << kernel->name << " at length " << length;
    }
  }
}

}  // namespace
}  // namespace rldp
