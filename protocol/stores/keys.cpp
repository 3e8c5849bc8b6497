#include "protocol/stores/keys.hpp"

#include "protocol/base/hash.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::stores {

TopicKey key_of(NodeId source, std::string_view topic) {
  Bytes bytes;
  bytes.reserve(sizeof source + topic.size());
  wire::Writer out(bytes);
  out.fixed(source);
  out.bytes(as_bytes(topic));
  return hash_of(bytes);
}

TopicKey key_of(MessageId id) {
  Bytes bytes;
  wire::Writer out(bytes);
  out.fixed(id.node);
  out.fixed(id.seq);
  return hash_of(bytes);
}

Fingerprint fingerprint_of(TopicKey key, Sequence seq) {
  Bytes bytes;
  wire::Writer out(bytes);
  out.fixed(key);
  out.fixed(seq);
  return static_cast<Fingerprint>(hash_of(bytes));
}

}  // namespace rldp::stores
