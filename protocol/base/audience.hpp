// Whom a message is for.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string_view>
#include <vector>

#include "protocol/base/bytes.hpp"

namespace rldp {

/// A hash of a node's name, or of its id in hexadecimal.
enum class Addressee : std::uint64_t {};

/// Stands for a set of nodes: those with a name, or those that listen to a topic or a group. Its
/// lowest two bits are its kind.
enum class AudienceKey : std::uint32_t {};

enum class KeyKind : std::uint8_t { name, topic, group, special };

inline constexpr std::size_t max_addressees = 64;

inline constexpr AudienceKey everyone_key{3};
/// Every node carries a packet with this key, but only its audience delivers it.
inline constexpr AudienceKey flooded_key{7};

constexpr KeyKind kind_of(AudienceKey key) {
  return static_cast<KeyKind>(static_cast<std::uint32_t>(key) & 3);
}

Addressee addressee_of(std::string_view name_or_node_id);
AudienceKey name_key(Addressee addressee);
AudienceKey topic_key(std::string_view topic);
AudienceKey group_key(ByteView mac_address);

/// An empty one is everyone.
struct Audience {
  /// Only these nodes deliver the message.
  std::vector<Addressee> to;
  /// It need only reach the nodes that listen to this.
  std::optional<AudienceKey> interest;

  bool is_everyone() const { return to.empty() && !interest; }
  std::vector<AudienceKey> keys() const;

  friend bool operator==(const Audience&, const Audience&) = default;
};

/// What a node's programs listen to.
struct Interests {
  std::set<AudienceKey> keys;
  bool all_topics = false;

  friend bool operator==(const Interests&, const Interests&) = default;
};

}  // namespace rldp
