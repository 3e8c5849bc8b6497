#include "protocol/coding/decoder.hpp"

#include <gtest/gtest.h>

#include <set>

#include "tests/coding/reference.hpp"

namespace rldp {
namespace {

using reference::without_padding;

TEST(Decoder, GivesAPacketAsSoonAsItsOwnRowResolves) {
  Decoder decoder;
  EXPECT_TRUE(decoder.add(Bytes{1, 1, 0, 0}, Bytes{'a' ^ 'b'}));
  EXPECT_TRUE(decoder.add(Bytes{0, 0, 1, 1}, Bytes{'c' ^ 'd'}));
  EXPECT_EQ(decoder.poll_solved(), std::nullopt);
  EXPECT_TRUE(decoder.add(Bytes{0, 1}, Bytes{'b', '!'}));
  EXPECT_EQ(decoder.poll_solved(), 0U);
  EXPECT_EQ(decoder.poll_solved(), 1U);
  EXPECT_EQ(decoder.poll_solved(), std::nullopt);
  EXPECT_EQ(as_text(decoder.payload(0)), "a!");
  EXPECT_FALSE(decoder.has_pivot(3));
}

TEST(Decoder, EmptyAndZeroEquationsTellNothing) {
  Decoder decoder;
  EXPECT_FALSE(decoder.add({}, Bytes{1}));
  EXPECT_FALSE(decoder.add(Bytes{0, 0}, Bytes{1}));
  decoder.forget(200);
  Bytes coefficients{9};
  Bytes payload{9};
  decoder.recode(Bytes{1, 2, 3}, coefficients, payload);
  EXPECT_EQ(without_padding(coefficients), Bytes{});
  EXPECT_EQ(payload, Bytes{});
}

TEST(Decoder, AMixIsOnlyAsLongAsTheRowsInIt) {
  Decoder decoder;
  decoder.add(Bytes{1}, Bytes(1200, 7));
  decoder.add(Bytes{0, 1}, Bytes(20, 7));
  Bytes coefficients;
  Bytes payload;
  decoder.recode(Bytes{0, 5}, coefficients, payload);
  EXPECT_EQ(payload.size(), 20U);
}

TEST(Decoder, SolvesTheMostColumnsAndStaysWholeWhenMoved) {
  std::mt19937 random(5);
  std::vector<Bytes> packets(Decoder::max_columns);
  for (Bytes& packet : packets) packet = reference::random_bytes(random, 9);
  Decoder first;
  for (std::size_t i = 0; i < Decoder::max_columns + 4; ++i) {
    const auto mixed = reference::mix(packets, reference::random_bytes(random, packets.size()));
    first.add(mixed.coefficients, mixed.payload);
  }
  Decoder second = std::move(first);
  std::vector<Bytes> decoded(packets.size());
  while (const auto column = second.poll_solved()) {
    decoded[*column] = to_bytes(second.payload(*column));
  }
  EXPECT_EQ(decoded, packets);
}

/// A decoder and the reference, put through the same random steps.
class DecoderPair {
 public:
  DecoderPair(const field::Kernel& kernel, unsigned seed)
      : random_(seed), decoder_(kernel), packets_(1 + random_() % (seed % 2 ? 12 : 70)) {
    for (Bytes& packet : packets_) packet = new_packet();
  }

  void add() {
    Bytes coefficients = reference::random_bytes(random_, 1 + random_() % packets_.size());
    const auto one_in = 1 + random_() % 8;
    for (auto& value : coefficients) value = random_() % one_in == 0 ? value : 0;
    const auto equation = reference::mix(packets_, coefficients);
    ASSERT_EQ(decoder_.add(equation.coefficients, equation.payload), system_.add(equation));
  }

  void reuse_a_column() {
    const std::size_t column = random_() % packets_.size();
    decoder_.forget(column);
    system_.forget(column);
    reported_.erase(column);
    packets_[column] = new_packet();
  }

  void compare() {
    while (const auto column = decoder_.poll_solved()) {
      ASSERT_TRUE(reported_.insert(*column).second) << "solved twice";
      ASSERT_EQ(without_padding(decoder_.payload(*column)), without_padding(packets_[*column]));
      ASSERT_GE(decoder_.payload(*column).size(), packets_[*column].size());
    }
    ASSERT_EQ(decoder_.rank(), system_.rows.size());
    for (std::size_t column = 0; column < packets_.size(); ++column) {
      ASSERT_EQ(decoder_.has_pivot(column), system_.rows.contains(column));
      ASSERT_EQ(reported_.contains(column), system_.solved(column));
    }
    const Bytes weights = reference::random_bytes(random_, random_() % (packets_.size() + 2));
    reference::Equation expected;
    for (const auto& [pivot, row] : system_.rows) {
      ASSERT_EQ(without_padding(decoder_.coefficients(pivot)), without_padding(row.coefficients));
      ASSERT_EQ(without_padding(decoder_.payload(pivot)), without_padding(row.payload));
      if (pivot < weights.size()) expected.add(row, weights[pivot]);
    }
    decoder_.recode(weights, recoded_.coefficients, recoded_.payload);
    ASSERT_EQ(without_padding(recoded_.coefficients), without_padding(expected.coefficients));
    ASSERT_EQ(without_padding(recoded_.payload), without_padding(expected.payload));
  }

 private:
  Bytes new_packet() { return reference::random_bytes(random_, random_() % 100); }

  std::mt19937 random_;
  Decoder decoder_;
  std::vector<Bytes> packets_;
  reference::System system_;
  reference::Equation recoded_;
  std::set<std::size_t> reported_;
};

TEST(Decoder, AgreesWithTheReferenceThroughAddingAndForgetting) {
  unsigned seed = 0;
  for (const field::Kernel* kernel : reference::kernels_under_test()) {
    for (int round = 0; round < 6; ++round) {
      SCOPED_TRACE(testing::Message() << kernel->name << ", seed " << ++seed);
      DecoderPair pair(*kernel, seed);
      for (int step = 1; step < 70; ++step) {
        ASSERT_NO_FATAL_FAILURE(pair.add());
        if (step % 4 == 0) pair.reuse_a_column();
        ASSERT_NO_FATAL_FAILURE(pair.compare());
      }
    }
  }
}

}  // namespace
}  // namespace rldp
