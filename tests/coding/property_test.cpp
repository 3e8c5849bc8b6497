#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>

#include "protocol/coding/decoder.hpp"
#include "tests/coding/reference.hpp"

namespace rldp {
namespace {

/// The seed is fixed unless RC_PARAMS gives another.
template <class Property>
bool holds(Property property) {
  setenv("RC_PARAMS", "seed=1 max_success=100 max_size=40", 0);
  return rc::check(property);
}

Decoder holding(const std::vector<Bytes>& packets) {
  Decoder decoder;
  Bytes unit{1};
  for (const Bytes& packet : packets) {
    decoder.add(unit, packet);
    unit.insert(unit.begin(), 0);
  }
  return decoder;
}

bool pass_on(const Decoder& from, Decoder& to, const Bytes& weights) {
  reference::Equation mixed;
  from.recode(weights, mixed.coefficients, mixed.payload);
  return to.add(mixed.coefficients, mixed.payload);
}

TEST(CodingProperty, PacketsCrossALossyRelayThatRecodesWithoutDecoding) {
  EXPECT_TRUE(holds([](const std::vector<Bytes>& packets, unsigned seed) {
    std::mt19937 random(seed);
    const Decoder source = holding(packets);
    Decoder relay;
    Decoder sink;
    for (std::size_t sent = 0; sent < 4 * packets.size() + 40; ++sent) {
      if (random() % 4) pass_on(source, relay, reference::random_bytes(random, packets.size()));
      if (random() % 4) pass_on(relay, sink, reference::random_bytes(random, packets.size()));
      RC_ASSERT(sink.rank() <= relay.rank());
    }
    std::size_t solved = 0;
    for (; const auto column = sink.poll_solved(); ++solved) {
      RC_ASSERT(reference::without_padding(sink.payload(*column)) ==
                reference::without_padding(packets[*column]));
    }
    RC_ASSERT(solved == packets.size());
  }));
}

TEST(CodingProperty, ADecodersOwnMixIsNeverInnovative) {
  EXPECT_TRUE(holds([](const std::vector<Bytes>& rows, const Bytes& weights) {
    Decoder decoder;
    for (const Bytes& row : rows) decoder.add(row, row);
    RC_ASSERT(!pass_on(decoder, decoder, weights));
  }));
}

TEST(CodingProperty, ForgettingAColumnCostsAtMostOneEquation) {
  EXPECT_TRUE(holds([](const std::vector<Bytes>& rows, unsigned choice) {
    const std::size_t column = choice % 20;
    Decoder decoder;
    for (const Bytes& row : rows) decoder.add(row, {});
    const std::size_t rank = decoder.rank();
    decoder.forget(column);
    RC_ASSERT(decoder.rank() + 1 >= rank);
    for (std::size_t pivot = 0; pivot < Decoder::max_columns; ++pivot) {
      if (!decoder.has_pivot(pivot)) continue;
      const ByteView row = decoder.coefficients(pivot);
      if (column < row.size()) RC_ASSERT(row[column] == 0);
    }
  }));
}

}  // namespace
}  // namespace rldp
