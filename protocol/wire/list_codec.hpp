#pragma once

// A list on the wire is a varint count and that many items.

#include "protocol/wire/cursor.hpp"

namespace rldp::wire {

template <typename List, typename WriteItem>
void write_list(Writer& out, const List& items, WriteItem write_item) {
  out.varint(items.size());
  for (const auto& item : items) write_item(item);
}

template <typename List, typename ReadItem>
void read_list(Reader& in, std::size_t limit, List& items, ReadItem read_item) {
  const std::size_t count = in.varint(limit);
  items.reserve(count);
  while (items.size() < count && in.ok()) items.push_back(read_item());
}

template <typename List>
void write_ids(Writer& out, const List& ids) {
  write_list(out, ids, [&](auto id) { out.fixed(id); });
}

template <typename List>
void read_ids(Reader& in, std::size_t limit, List& ids) {
  read_list(in, limit, ids, [&] { return in.fixed<typename List::value_type>(); });
}

}  // namespace rldp::wire
