#include <gtest/gtest.h>

#include "protocol/coding/field.hpp"
#include "tests/coding/reference.hpp"

namespace rldp {
namespace {

TEST(Field, EveryProductAndInverseAgreesWithLongMultiplication) {
  for (unsigned pair = 0; pair < 256 * 256; ++pair) {
    const auto a = static_cast<std::uint8_t>(pair >> 8);
    const auto b = static_cast<std::uint8_t>(pair);
    ASSERT_EQ(field::multiply(a, b), reference::multiply(a, b)) << pair;
    if (a != 0) ASSERT_EQ(field::inverse(a) == b, reference::multiply(a, b) == 1) << pair;
  }
}

TEST(Field, MultiplyAddLeavesTheRestOfALongerTarget) {
  Bytes target{1, 2, 3};
  field::multiply_add(target, Bytes{0x80, 1}, 2);
  EXPECT_EQ(target, (Bytes{0x1c, 0, 3}));
}

TEST(Field, UsesTheFastestKernelAndCanAlwaysFallBack) {
  EXPECT_EQ(field::kernel_name(), field::supported_kernels().front()->name);
  EXPECT_EQ(field::supported_kernels().back()->name, "portable");
  RecordProperty("kernel", std::string(field::kernel_name()));
}

TEST(Kernels, MultiplyEveryByteByEveryWeight) {
  Bytes source(256);
  for (std::size_t i = 0; i < source.size(); ++i) source[i] = static_cast<std::uint8_t>(i);
  for (const field::Kernel* kernel : reference::kernels_under_test()) {
    for (const std::uint8_t weight : source) {
      Bytes actual(source.size());
      Bytes expected;
      kernel->multiply_add(actual.data(), source.data(), source.size(), weight);
      reference::multiply_add(expected, source, weight);
      ASSERT_EQ(actual, expected) << kernel->name << " times " << int{weight};
    }
  }
}

TEST(Kernels, MultiplyAddAtAnyLengthAndAlignmentAndTouchNothingElse) {
  std::mt19937 random(1);
  for (const field::Kernel* kernel : reference::kernels_under_test()) {
    for (std::size_t length = 0; length < 1500; length += length < 200 ? 1 : 37) {
      const std::size_t from = random() % 64;
      const std::size_t to = random() % 64;
      const auto weight = static_cast<std::uint8_t>(random());
      const Bytes source = reference::random_bytes(random, from + length);
      Bytes actual = reference::random_bytes(random, to + length + 64);
      Bytes expected = actual;
      for (std::size_t i = 0; i < length; ++i) {
        expected[to + i] ^= reference::multiply(source[from + i], weight);
      }
      kernel->multiply_add(actual.data() + to, source.data() + from, length, weight);
      ASSERT_EQ(actual, expected) << kernel->name << " at length " << length;
    }
  }
}

/// Random rows, each one byte further out of alignment than the one before. The third has weight 0.
struct PackedRows {
  PackedRows(std::mt19937& random, std::size_t count, std::size_t length)
      : bytes(reference::random_bytes(random, count * (length + 1))),
        weights(reference::random_bytes(random, count)),
        view{bytes.data(), length + 1, weights.data(), count} {
    if (count > 2) weights[2] = 0;
  }
  Bytes bytes;
  Bytes weights;
  field::WeightedRows view;
};

TEST(Kernels, CombineAnyNumberOfBlocksAlsoInPlace) {
  std::mt19937 random(2);
  for (const field::Kernel* kernel : reference::kernels_under_test()) {
    for (std::size_t blocks = 0; blocks < 48; ++blocks) {
      const std::size_t length = blocks * kernel->block_bytes;
      PackedRows rows(random, (blocks + 3) % 7, length);
      Bytes expected(length);
      for (std::size_t i = 0; i < rows.view.count; ++i) {
        reference::multiply_add(expected, {&rows.bytes[i * rows.view.stride], length},
                                rows.weights[i]);
      }
      Bytes apart = reference::random_bytes(random, length);
      std::uint8_t* target = blocks % 2 && rows.view.count > 0 ? rows.bytes.data() : apart.data();
      kernel->combine(target, rows.view, length);
      ASSERT_EQ(Bytes(target, target + length), expected) << kernel->name << " at " << length;
    }
  }
}

TEST(Kernels, SpreadOverAnyNumberOfBlocksAndTouchNothingElse) {
  std::mt19937 random(3);
  for (const field::Kernel* kernel : reference::kernels_under_test()) {
    for (std::size_t blocks = 0; blocks < 48; ++blocks) {
      const Bytes source = reference::random_bytes(random, blocks * kernel->block_bytes);
      const PackedRows rows(random, 1 + blocks % 7, source.size());
      Bytes expected = rows.bytes;
      for (std::size_t i = 0; i < rows.view.count; ++i) {
        std::uint8_t* row = &expected[i * rows.view.stride];
        for (const auto byte : source) *row++ ^= reference::multiply(byte, rows.weights[i]);
      }
      kernel->spread(source.data(), rows.view, source.size());
      ASSERT_EQ(rows.bytes, expected) << kernel->name << " at " << source.size();
    }
  }
}

TEST(Kernels, TakeNoRowsWithoutAnAddress) {
  const field::WeightedRows none{nullptr, 0, nullptr, 0};
  for (const field::Kernel* kernel : reference::kernels_under_test()) {
    Bytes bytes(47 * kernel->block_bytes, 7);
    kernel->spread(bytes.data(), none, bytes.size());
    kernel->combine(bytes.data(), none, bytes.size());
    EXPECT_EQ(bytes, Bytes(bytes.size())) << kernel->name;
  }
}

}  // namespace
}  // namespace rldp
