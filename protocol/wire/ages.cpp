#include "protocol/wire/body.hpp"

namespace rldp::wire {

void add_wait(Body& body, Duration waited) {
  const auto add = [&](auto& aged) {
    for (auto& each : aged) each.age += waited;
  };
  for (Row& row : body.rows) add(row.members);
  for (GenerationRow& row : body.generation_rows) add(row.terms);
  for (Nack& nack : body.nacks) nack.horizon += waited;
  add(body.adverts);
  add(body.squelches);
  add(body.congestion);
}

}  // namespace rldp::wire
