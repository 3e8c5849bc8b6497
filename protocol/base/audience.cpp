#include "protocol/base/audience.hpp"

#include <algorithm>

#include "protocol/base/hash.hpp"

namespace rldp {
namespace {

AudienceKey key_from(std::uint64_t hash, KeyKind kind) {
  return AudienceKey{(static_cast<std::uint32_t>(hash) & ~3U) | static_cast<std::uint32_t>(kind)};
}

}  // namespace

Addressee addressee_of(std::string_view name_or_node_id) {
  return Addressee{hash_of(as_bytes(name_or_node_id))};
}

AudienceKey name_key(Addressee addressee) {
  return key_from(static_cast<std::uint64_t>(addressee), KeyKind::name);
}

AudienceKey topic_key(std::string_view topic) {
  return key_from(hash_of(as_bytes(topic)), KeyKind::topic);
}

AudienceKey group_key(ByteView mac_address) {
  return key_from(hash_of(mac_address), KeyKind::group);
}

std::vector<AudienceKey> Audience::keys() const {
  if (to.empty()) return {interest.value_or(everyone_key)};
  std::vector<AudienceKey> keys(to.size());
  std::ranges::transform(to, keys.begin(), name_key);
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  return keys;
}

}  // namespace rldp
