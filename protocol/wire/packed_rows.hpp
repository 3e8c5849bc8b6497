#pragma once

// The short form of native rows. It leaves out what a packet and its row both say, and what the
// frame's seal makes needless, and names each node in full only once.

#include "protocol/wire/cursor.hpp"
#include "protocol/wire/row.hpp"

namespace rldp::wire {

/// Whether the row is one well-formed packet, and so has a packed form.
bool can_pack(const Row& row);
/// Writes those of the rows that can be packed.
void write_packed_rows(Writer& out, std::span<const Row> rows);
/// Adds the rows, with their packets made whole.
void read_packed_rows(Reader& in, ShortList<Row, 1>& rows);

}  // namespace rldp::wire
